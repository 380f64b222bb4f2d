#pragma once
#include <cstdlib>
inline double tune_(const char* name, double fallback) { const char* v = std::getenv(name); return v ? std::atof(v) : fallback; }
#define TUNE(name, fallback) ([] { static const double v = tune_(#name, fallback); return v; }())
