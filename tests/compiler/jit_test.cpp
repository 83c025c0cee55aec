#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <memory>

#include "base/error.hpp"
#include "tests/compiler/generated.hpp"

namespace tine::compiler {
namespace {

using ir::Kind;

class JitTest : public testing::TestWithParam<Tier> {
 protected:
  ~JitTest() override { jit_->stop(); }

  /// `write` maps the input to the output.
  std::shared_ptr<runtime::Program> unary(Tier tier, FunctionRef<ir::Value(ir::Value)> write) {
    return generate(jit_, tier, [&](ir::Builder& b) {
      b.store(write(b.load(Kind::I64, b.parameter(0))), b.parameter(1));
    });
  }

  static int64_t apply(runtime::ProgramHandle program, int64_t input) {
    int64_t output = 0;
    runtime::throw_if_failed(program.entry->call(&input, &output));
    return output;
  }

  std::shared_ptr<jit::Jit> jit_ = std::make_shared<jit::Jit>(/*perf_map=*/false);
};

ir::Value sum_of_odd_below(ir::Value end) {
  ir::Builder& b = end.builder();
  const ir::Variable sum(b.i64(0));
  b.for_range(0, end, [&](ir::Value i, ir::Loop loop) {
    b.jump_if((i & 1) == 0, loop.next);
    sum.set(sum.get() + i);
  });
  return sum.get();
}

double scale_unless_negative(int32_t number, double factor) {
  if (number < 0) throw Error(sqlstate::kDataException, "{} is negative", number);
  return number * factor;
}

TEST_P(JitTest, RunsLoops) {
  const auto program = unary(GetParam(), &sum_of_odd_below);
  EXPECT_EQ(apply(program->handle(), 0), 0);
  EXPECT_EQ(apply(program->handle(), 200), 10'000);
}

TEST_P(JitTest, CarriesResultsAndExceptionsAcrossCalls) {
  const auto program = unary(GetParam(), [](ir::Value input) {
    ir::Builder& b = input.builder();
    b.fail_if(input == 7, sqlstate::kDivisionByZero, "seven {}");
    return (b.call<&scale_unless_negative>(input, b.floating(Kind::F64, 2.5)) + 1).to(Kind::I64);
  });
  EXPECT_EQ(apply(program->handle(), 4), 11);
  const auto failure = [&](int64_t input) {
    try {
      return std::to_string(apply(program->handle(), input));
    } catch (const Error& error) {
      return std::string(error.state.code()) + error.message;
    }
  };
  EXPECT_EQ(failure(-3), "22000-3 is negative");
  EXPECT_EQ(failure(7), "22012seven {}");
}

INSTANTIATE_TEST_SUITE_P(Tiers, JitTest, testing::Values(Tier::Fast, Tier::Optimized));

TEST_F(JitTest, KnowsWhichBlocksEveryPathHasPassed) {
  unary(Tier::Fast, [](ir::Value input) {
    ir::Builder& b = input.builder();
    const ir::Label before = b.current();
    ir::Label inside;
    b.if_then(input > 0, [&] {
      inside = b.current();
      b.loop([&](ir::Loop loop) { b.jump_if(input > 1, loop.done); });
      EXPECT_TRUE(b.has_passed(inside));
    });
    EXPECT_TRUE(b.has_passed(before));
    EXPECT_FALSE(b.has_passed(inside));
    return input;
  });
}

TEST_F(JitTest, SwapsInTheOptimizedTierWhenHot) {
  const auto program = unary(Tier::Adaptive, &sum_of_odd_below);
  const void* fast = program->handle().entry->address;
  for (int run = 0; run < 1000; ++run) {
    program->note_run();
    ASSERT_EQ(apply(program->handle(), 10), 25);
  }
  jit_->wait_until_idle();
  EXPECT_TRUE(program->is_optimized());
  EXPECT_NE(program->handle().entry->address, fast);
  EXPECT_EQ(apply(program->handle(), 10), 25);
}

TEST_F(JitTest, FreesCodeWithItsProgram) {
  auto program = unary(Tier::Fast, &sum_of_odd_below);
  EXPECT_GT(jit_->arena()->bytes_in_use(), 0U);
  program.reset();
  EXPECT_EQ(jit_->arena()->bytes_in_use(), 0U);
}

TEST_F(JitTest, AChildRunsCodeCompiledAfterTheFork) {
  int pipe_ends[2];
  ASSERT_EQ(::pipe(pipe_ends), 0);
  runtime::ProgramHandle handle;
  const pid_t child = ::fork();
  if (child == 0) {
    ::close(pipe_ends[1]);
    if (::read(pipe_ends[0], &handle, sizeof handle) != sizeof handle) ::_exit(1);
    ::_exit(static_cast<int>(apply(handle, 10)));
  }
  const auto program = unary(Tier::Fast, &sum_of_odd_below);
  handle = program->handle();
  ASSERT_EQ(::write(pipe_ends[1], &handle, sizeof handle), static_cast<ssize_t>(sizeof handle));
  int status = 0;
  ::waitpid(child, &status, 0);
  ::close(pipe_ends[0]);
  ::close(pipe_ends[1]);
  EXPECT_TRUE(WIFEXITED(status));
  EXPECT_EQ(WEXITSTATUS(status), 25);
}

}  // namespace
}  // namespace tine::compiler
