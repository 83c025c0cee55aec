#include "engine/housekeeper.hpp"

#include <pthread.h>

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "engine/services.hpp"

namespace tine::engine {
namespace {

constexpr std::chrono::milliseconds kHousekeepingInterval{50};

void keep_house(const std::stop_token& stop, Services& services) {
  pthread_setname_np(pthread_self(), "tine-collector");
  std::mutex mutex;
  std::condition_variable_any stopped;
  std::unique_lock lock(mutex);
  const auto stopping = [&] { return stop.stop_requested(); };
  while (!stopped.wait_for(lock, stop, kHousekeepingInterval, stopping))
    services.transactions.collect_garbage();
}

}  // namespace

Housekeeper::Housekeeper(Services& services) : thread_(keep_house, std::ref(services)) {}

}  // namespace tine::engine
