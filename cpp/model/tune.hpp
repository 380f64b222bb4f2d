#pragma once
#include <cstdlib>
#include <map>
#include <mutex>
#include <string>
inline std::map<std::string, double> tunes_;
inline std::mutex tunes_mutex_;
inline double* tune_(const char* name, double fallback) { const std::lock_guard lock(tunes_mutex_); const char* v = std::getenv(name); return &tunes_.emplace(name, v ? std::atof(v) : fallback).first->second; }
#define TUNE(name, fallback) ([] { static const double* v = tune_(#name, fallback); return *v; }())
