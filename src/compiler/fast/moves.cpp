#include "compiler/fast/moves.hpp"

#include <algorithm>

namespace tine::compiler::fast {
namespace {

void move_to_general(x86::Assembler& out, const x86::Gp& to, Place from) {
  if (from.is_general()) {
    out.mov(to, from.general());
  } else if (from.is_float()) {
    out.movq(to, from.floating());
  } else if (from.kind == Place::Kind::Memory) {
    out.mov(to, from.memory());
  } else if (from.kind == Place::Kind::Address) {
    out.lea(to, from.memory());
  } else {
    out.mov(from.number == static_cast<uint32_t>(from.number) ? to.r32() : to, from.number);
  }
}

}  // namespace

void move(x86::Assembler& out, Place to, Place from) {
  if (to == from) return;
  if (to.is_general()) return move_to_general(out, to.general(), from);
  if (from.is_float()) {
    to.is_float() ? out.movaps(to.floating(), from.floating())
                  : out.movq(to.memory(), from.floating());
  } else if (from.is_general()) {
    to.is_float() ? out.movq(to.floating(), from.general()) : out.mov(to.memory(), from.general());
  } else if (to.is_float() && from.kind == Place::Kind::Memory) {
    out.movq(to.floating(), from.memory());
  } else if (!to.is_float() && from.is_immediate()) {
    out.mov(to.memory(), from.number);
  } else {
    move_to_general(out, x86::rcx, from);
    move(out, to, Place::of(x86::rcx));
  }
}

void move_all(x86::Assembler& out, std::vector<Move> moves) {
  std::erase_if(moves, [](const Move& each) { return each.to == each.from; });
  const auto overwrites_nothing = [&](const Move& each) {
    return std::ranges::find(moves, each.to, &Move::from) == moves.end();
  };
  while (!moves.empty()) {
    auto next = std::ranges::find_if(moves, overwrites_nothing);
    if (next == moves.end()) {
      // Only cycles are left. Setting one value aside opens its cycle.
      next = moves.begin();
      move(out, Place::of(x86::rax), next->to);
      for (Move& each : moves) {
        if (each.from == next->to) each.from = Place::of(x86::rax);
      }
    }
    move(out, next->to, next->from);
    moves.erase(next);
  }
}

}  // namespace tine::compiler::fast
