#include "model/parallel.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <vector>

namespace unfairloc {

void run_parallel(int threads, Deadline& deadline, const std::function<void(int)>& work) {
    if (threads <= 1) return work(0);

    std::mutex mutex;
    std::condition_variable changed;
    std::exception_ptr failure;
    std::size_t finished = 0;
    const auto guarded = [&](int worker) {
        std::exception_ptr thrown;
        try {
            work(worker);
        } catch (...) {
            thrown = std::current_exception();
            deadline.stop();
        }
        const std::lock_guard lock(mutex);
        if (!failure) failure = thrown;
        ++finished;
        changed.notify_one();
    };

    std::vector<std::thread> others;
    others.reserve(threads);
    try {
        for (int worker = 1; worker < threads; ++worker) others.emplace_back(guarded, worker);
    } catch (const std::system_error&) {
        // The threads that did start share the work.
    }
    guarded(0);
    for (bool done = false; !done;) {
        deadline.expired();  // keeps the caller's poll running while the others finish
        std::unique_lock lock(mutex);
        done = changed.wait_for(lock, std::chrono::duration<double>(Deadline::kPollSeconds),
                                [&] { return finished == others.size() + 1; });
    }
    for (std::thread& thread : others) thread.join();
    if (failure) std::rethrow_exception(failure);
}

void for_each_parallel(std::size_t count, int threads, Deadline& deadline,
                       const std::function<void(std::size_t)>& work) {
    std::atomic<std::size_t> next = 0;
    run_parallel(static_cast<int>(std::min<std::size_t>(threads, count)), deadline, [&](int) {
        for (std::size_t at; (at = next++) < count && !deadline.expired();) work(at);
    });
}

}  // namespace unfairloc
