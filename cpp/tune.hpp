#pragma once
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <utility>
#define T(name, value)                                                                      \
    ([] {                                                                                   \
        static const auto v = getenv(name) ? decltype(value)(atof(getenv(name))) : (value); \
        return v;                                                                           \
    }())
