#include "observer/access_observer.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "memory/mapping.hpp"

namespace tine::observer {
namespace {

/// `mprotect` is left out: its signals cost more than doing with undo records alone.
std::unique_ptr<PageBits> open_cheapest_page_bits() {
  for (const std::string_view name : {"kmod", "userfaultfd"}) {
    try {
      return open_page_bits(name);
    } catch (const Error&) {
      continue;
    }
  }
  return nullptr;
}

}  // namespace

std::vector<std::string> observer_names() {
  std::vector<std::string> names{"auto"};
  names.insert(names.end(), std::begin(kPageBitsNames), std::end(kPageBitsNames));
  names.insert(names.end(), {"undo", "off"});
  return names;
}

AccessObserver::AccessObserver(std::string_view name)
    : off_(name == "off"), named_(name != "auto") {
  if (name == "auto") {
    bits_ = open_cheapest_page_bits();
  } else if (name != "undo" && !off_) {
    bits_ = open_page_bits(name);
  }
}

std::string_view AccessObserver::name() const {
  return bits_ ? bits_->name() : off_ ? "off" : "undo";
}

AccessObserver::Watch::Watch(PageBits& bits, std::shared_ptr<const Block> memory)
    : bits_(bits), memory_(std::move(memory)), watching_(bits.watch(range())) {}

AccessObserver::Watch::~Watch() {
  if (watching_) bits_.unwatch(range());
}

PageRange AccessObserver::Watch::range() const {
  return {memory_->data(), round_up(memory_->size(), kPageSize)};
}

}  // namespace tine::observer
