#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/function_ref.hpp"
#include "base/sqlstate.hpp"
#include "compiler/ir/module.hpp"
#include "compiler/ir/native_call.hpp"
#include "compiler/ir/value.hpp"

struct LLVMOpaqueBasicBlock;
struct LLVMOpaqueBuilder;
struct LLVMOpaqueType;

namespace tine::compiler::ir {

/// A basic block of one Builder.
struct Label {
  bool exists() const { return index != UINT32_MAX; }
  bool operator==(const Label&) const = default;

  uint32_t index = UINT32_MAX;
};

enum class Hint : uint8_t { None, Likely, Unlikely };

/// Where `continue` and `break` jump to.
struct Loop {
  Label next;
  Label done;
};

/// Writes one function of a Module. The function returns a runtime::Status, Ok where it runs off
/// its end. Several builders may be open at once; a Value belongs to the one that made it.
///
/// Code that follows a jump is unreachable but harmless, so a body may always end in one.
class Builder {
 public:
  using Body = FunctionRef<void()>;

  Builder(Module& module, std::string_view name, std::initializer_list<Kind> parameters);
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;
  /// Completes the function.
  ~Builder();

  Module& module() const { return module_; }
  runtime::ConstantPool& pool() const { return module_.pool(); }
  /// Through which C++ calls this function once it is compiled.
  const runtime::FunctionSlot* slot() const { return slot_; }
  Value parameter(size_t index);

  // Constants.
  Value constant(Kind kind, int64_t number);
  Value boolean(bool value) { return constant(Kind::Bool, value); }
  Value i32(int32_t number) { return constant(Kind::I32, number); }
  Value i64(int64_t number) { return constant(Kind::I64, number); }
  Value floating(Kind kind, double number);
  /// Of something that outlives the program in every process: the pool, a Relation, a Function.
  Value pointer(const void* address) {
    return constant(Kind::Ptr, reinterpret_cast<int64_t>(address));
  }

  // Memory. Nothing needs alignment, and a Bool takes a byte.
  Value load(Kind kind, Value address, int64_t offset = 0);
  /// Of memory that does not change while the function runs, which lets the optimiser hoist it.
  Value load_fixed(Kind kind, Value address, int64_t offset = 0);
  void store(Value value, Value address, int64_t offset = 0);
  /// Uninitialised bytes in the function's frame, aligned to 16; one place however often it runs.
  Value stack(size_t size);
  void zero(Value address, size_t size);
  void prefetch(Value address);

  // Atomics, on aligned integers and pointers. Loads acquire.
  Value load_atomic(Kind kind, Value address, int64_t offset = 0);
  /// Returns the old value.
  Value exchange(Value address, Value value);

  // Blocks. Emit all jumps to a block, but for those of its own loop, before entering it.
  Label block(const char* name = "");
  Label current() const { return current_; }
  /// Continues in `block`. The current one, unless it has ended, falls through to it.
  void enter(Label block);
  void jump(Label target);
  void branch(Value condition, Label if_true, Label if_false, Hint hint = Hint::None);
  /// Leaves for `target` if `condition` holds, and else goes on.
  void jump_if(Value condition, Label target, Hint hint = Hint::None);
  /// Whether anything jumps to `block`.
  bool is_targeted(Label block) const { return blocks_[block.index].targeted; }
  /// Whether every path to here has run through `block`, so that its values can be used.
  bool has_passed(Label block) const;
  /// Marks this place, for code that is only later known to be needed.
  Label placeholder();
  /// One at the very start of the function, after those that were filled before.
  Label prologue() const { return Label{0}; }
  /// Adds code without branches, and so without calls that may fail, at a placeholder.
  void fill(Label placeholder, Body body);

  /// First in a block; see Phi.
  Value phi(Kind kind);
  void add_incoming(Value phi, Value value, Label from);

  // Structured control flow.
  void if_then(Value condition, Body body, Hint hint = Hint::None);
  void if_else(Value condition, Body if_true, Body if_false, Hint hint = Hint::None);
  /// The value of whichever side runs.
  Value choose(Value condition, FunctionRef<Value()> if_true, FunctionRef<Value()> if_false,
               Hint hint = Hint::None);
  /// Repeats `body` until it jumps to `done`.
  void loop(FunctionRef<void(Loop)> body);
  /// For each index in [begin, end), of the kind of `end`.
  void for_range(Operand begin, Value end, FunctionRef<void(Value, Loop)> body);

  /// Whether this is inside the body of a loop() or a for_range().
  bool in_loop() const { return open_loops_ > 0; }

  // Leaving the function.
  void leave(runtime::Status status);
  /// Fails unless `status`, an I64, is Ok.
  void check(Value status);
  /// Fails the statement with an error whose text is fixed.
  void fail(SqlState state, std::string_view message);
  void fail_if(Value condition, SqlState state, std::string_view message);
  /// Until it is set again, failures jump to `handler` instead of leaving; that ends with
  /// leave(Failed). No block means no handler. Returns the one before.
  Label on_failure(Label handler);

  /// Calls a C++ function or, with the object's address first, a member function:
  ///
  ///     Value found = b.call<&HashTable::insert>(table, hash, 16);
  ///
  /// An argument is a Value, or a C++ integer, enumerator or pointer to embed; a reference
  /// parameter takes an address. Integer results come as I64. Unless the function is noexcept, its
  /// exception fails the generated function; so does a runtime::Status other than Ok.
  template <auto Function, class... Args>
  Value call(const Args&... args) {
    using Adapter = native::AdapterOf<Function>;
    static_assert(sizeof...(Args) == Adapter::kArity, "wrong number of arguments");
    const std::array<Value, sizeof...(Args)> values{argument(args)...};
    return call_native(Adapter::describe(), values);
  }

  // For the parts of this folder.
  LLVMOpaqueBuilder* cursor();
  LLVMOpaqueType* type_of(Kind kind) const { return types_[static_cast<size_t>(kind)]; }
  LLVMOpaqueValue* intrinsic(std::string_view name, std::initializer_list<Kind> overloads,
                             std::initializer_list<Value> arguments);

 private:
  struct BlockState {
    LLVMOpaqueBasicBlock* handle = nullptr;
    Label dominator;  ///< The nearest; none for the entry and for unreachable blocks.
    uint32_t depth = 0;
    bool targeted = false;
    bool reachable = false;
    bool entered = false;
    bool ended = false;
  };
  struct FixedError {
    Label handler;
    std::string_view text;
    Label block;
  };

  template <class T>
  Value argument(const T& value) {
    if constexpr (std::is_same_v<T, Value>) {
      return value;
    } else if constexpr (std::is_null_pointer_v<T>) {
      return pointer(nullptr);
    } else {
      return i64(native::to_word<T>(value));
    }
  }
  Value call_native(const NativeFunction& function, std::span<const Value> arguments);
  Label failure_target();
  Label error_block(SqlState state, std::string_view message);
  void add_edge(Label target);
  void aside(Label block, Body body);
  BlockState& state(Label block) { return blocks_[block.index]; }

  Module& module_;
  runtime::FunctionSlot* slot_;
  LLVMOpaqueValue* function_;
  LLVMOpaqueBuilder* cursor_;
  std::array<LLVMOpaqueType*, 8> types_;
  std::vector<Kind> parameters_;
  std::vector<BlockState> blocks_;
  Label current_;
  uint32_t open_loops_ = 0;
  Label handler_;
  Label failure_;  ///< Returns Failed.
  std::vector<FixedError> errors_;
  std::vector<Label> cold_;  ///< Moved to the end of the function.
};

/// A mutable local. The optimised tier keeps it in a register.
class Variable {
 public:
  Variable() = default;
  Variable(Builder& builder, Kind kind) : address_(builder.stack(8)), kind_(kind) {}
  /// Sets it here.
  explicit Variable(Value initial) : Variable(initial.builder(), initial.kind()) { set(initial); }

  Value get() const { return address_.builder().load(kind_, address_); }
  void set(Operand value) const {
    address_.builder().store(value.as(address_.builder(), kind_), address_);
  }

 private:
  Value address_;
  Kind kind_ = Kind::I64;
};

/// Merges one value from each of the paths that meet in a block.
class Phi {
 public:
  /// Call it last before the jump or branch to that block.
  void add(Value value);
  /// Call it first in that block.
  Value merge() const;

 private:
  std::vector<std::pair<Value, Label>> incoming_;
};

}  // namespace tine::compiler::ir
