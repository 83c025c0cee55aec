#pragma once

#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "storage/vector.hpp"

namespace tine::storage {

/// Keeps the long strings that recur in the frozen vectors of one column once.
///
/// Each vector still has its own sorted entries, so its codes stay ordered, but their bytes lie in
/// *parts*: immutable sorted lists of the strings that some vector was the first to have. A part
/// counts the vectors that refer to it, and goes with the last.
class SharedDictionary {
 public:
  /// A frozen vector for a self-contained blob, which shares its strings if there are enough.
  std::unique_ptr<Vector> make_vector(std::string_view blob, int node);

 private:
  std::mutex mutex_;
  std::vector<std::weak_ptr<const Block>> parts_;  ///< Those that new vectors search, best first.
};

}  // namespace tine::storage
