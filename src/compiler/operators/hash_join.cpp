#include <optional>
#include <vector>

#include "algebra/analysis.hpp"
#include "algebra/operators.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/built_side.hpp"
#include "compiler/operators/join_filters.hpp"
#include "compiler/operators/joins.hpp"
#include "compiler/operators/probe.hpp"

namespace tine::compiler {
namespace {

using algebra::JoinKind;

/// A mark test of the form `left value = right value`, as a key for a built right side.
std::optional<HashKey> hashable_mark_test(const algebra::Join& join) {
  const algebra::Expression* test = join.mark_test.get();
  if (!test || test->kind != algebra::ExpressionKind::Compare ||
      test->comparison != algebra::Comparison::Equal ||
      algebra::volatility(*test) == Volatility::Volatile) {
    return std::nullopt;
  }
  const auto avoids = [&](size_t argument, size_t input) {
    return !algebra::used_columns(*test->arguments[argument])
                .intersects(algebra::produced_set(join.input(input)));
  };
  for (const size_t left : {0, 1}) {
    if (avoids(left, 1) && avoids(1 - left, 0)) {
      return HashKey{test->arguments[1 - left].get(), test->arguments[left].get()};
    }
  }
  return std::nullopt;
}

class HashJoin {
 public:
  HashJoin(Producer& producer, Scope& scope, const algebra::Join& join, const Demand& demand)
      : producer_(producer),
        scope_(scope),
        join_(join),
        demand_(demand),
        test_(hashable_mark_test(join)),
        // The flag of a built tuple has no room for "unknown".
        build_left_(join.build_left && (!join.mark_test || (test_ && !test_may_be_null()))) {}

  void produce(Consumer consume) {
    build();
    if (!algebra::yields_right_columns(join_.join_kind)) {
      build_left_ ? produce_marked_tuples(consume) : produce_marked_rows(consume);
    } else if (keeps_unmatched_tuples()) {
      const auto source = [&](size_t index, Consumer consume_source) {
        index == 0 ? produce_pairs(consume_source) : produce_unmatched_tuples(consume_source);
      };
      merge_sources(producer_, scope_, join_, demand_, 2, source, consume);
    } else {
      produce_pairs(consume);
    }
    table_->close(scope_);
  }

 private:
  using PartnerBody = FunctionRef<void(Scope& partner, ir::Value tuple, ir::Label done)>;

  const algebra::Operator& built_input() const { return join_.input(build_left_ ? 0 : 1); }
  const algebra::Operator& probing_input() const { return join_.input(build_left_ ? 1 : 0); }

  bool test_may_be_null() const {
    return producer_.nullability.may_be_null(join_.input(0), *test_->probed) ||
           producer_.nullability.may_be_null(join_.input(1), *test_->built);
  }
  bool keeps_unmatched_tuples() const {
    return join_.join_kind == JoinKind::Full || (build_left_ && join_.join_kind != JoinKind::Inner);
  }
  bool keeps_unmatched_rows() const {
    if (join_.join_kind == JoinKind::Full) return true;
    return !build_left_ && join_.join_kind != JoinKind::Inner && join_.join_kind != JoinKind::Semi;
  }

  std::vector<HashKey> by_roles(const std::vector<algebra::JoinKey>& keys) const {
    std::vector<HashKey> result;
    for (const auto& [left, right, nulls_equal] : keys)
      result.push_back(
          {(build_left_ ? left : right).get(), (build_left_ ? right : left).get(), nulls_equal});
    return result;
  }

  std::optional<HashBound> by_roles(const std::optional<algebra::JoinBound>& bound) const {
    if (!bound) return std::nullopt;
    const auto& [left, right, left_is_less] = *bound;
    return HashBound{(build_left_ ? left : right).get(), (build_left_ ? right : left).get(),
                     left_is_less == build_left_};
  }

  bool searches_branches() const { return !join_.branches.empty() && !has_one_partner(); }
  bool has_one_partner() const { return join_.unique_build && build_left_ == join_.build_left; }

  PartnerSearch search(bool with_test) const {
    PartnerSearch search{by_roles(join_.keys)};
    if (searches_branches()) {
      for (const auto& [keys, on_left, on_right] : join_.branches) {
        HashBranch& branch = search.branches.emplace_back(
            by_roles(keys), build_left_ ? on_left : on_right, build_left_ ? on_right : on_left);
        branch.keys.insert(branch.keys.end(), search.keys.begin(), search.keys.end());
      }
      search.keys.clear();
    } else if (with_test && test_) {
      search.keys.push_back(build_left_ ? HashKey{test_->probed, test_->built} : *test_);
    } else if (!has_one_partner()) {
      search.sorted_bound = by_roles(join_.sorted_bound);
      search.other_bound = by_roles(join_.other_bound);
      search.order = join_.order;
    }
    return search;
  }

  /// What the joins above allow an input to drop. A filter on one side's keys also holds for the
  /// other side's, since a row there matters only as the partner of one with the same keys.
  std::vector<PushedFilter> filters_for(size_t input) const {
    const JoinKind kind = join_.join_kind;
    if (kind == JoinKind::Full || demand_.join_filters.empty()) return {};
    const algebra::ColumnSet own = algebra::produced_set(join_.input(input));
    const bool owns_its_rows = input == 0 || kind == JoinKind::Inner;
    const bool follows_partner = input == 1 || kind == JoinKind::Inner;
    return rename_filters(demand_.join_filters, [&](algebra::ColumnId column) -> algebra::ColumnId {
      if (own.contains(column)) return owns_its_rows ? column : 0;
      for (const algebra::JoinKey& key : join_.keys) {
        if (follows_partner && plain_column(input == 0 ? *key.right : *key.left) == column) {
          return plain_column(input == 0 ? *key.left : *key.right).value_or(0);
        }
      }
      return 0;
    });
  }

  void build() {
    algebra::ColumnSet payload = demand_.columns;
    for (const auto& condition : join_.conditions) algebra::add_used_columns(*condition, payload);
    if (join_.mark_test && !test_) algebra::add_used_columns(*join_.mark_test, payload);
    if (searches_branches()) payload |= algebra::used_columns(join_);
    const algebra::Operator& input = built_input();
    table_.emplace(producer_, scope_, input, search(true), payload, keeps_unmatched_tuples());
    if (test_ && producer_.nullability.may_be_null(join_.input(1), *test_->built)) {
      null_tested_.emplace(producer_, scope_, input, search(false), payload, false);
    }
    if (test_ && producer_.nullability.may_be_null(join_.input(0), *test_->probed)) {
      untested_.emplace(producer_, scope_, input, search(false), payload, false);
    }

    Demand demand{demand_.through(join_).columns, true, filters_for(build_left_ ? 0 : 1)};
    std::erase_if(demand.join_filters,
                  [](const PushedFilter& filter) { return !filter.drops_rows; });
    producer_.produce(scope_, input, demand, [&](Scope& row) {
      table_->insert(row);
      if (untested_) untested_->insert(row);
      if (!null_tested_) return;
      row.builder().if_then(evaluate(row, *test_->built).is_null(),
                            [&] { null_tested_->insert(row); });
    });
    for (std::optional<BuiltSide>* side : {&table_, &null_tested_, &untested_}) {
      if (*side) (*side)->build(scope_);
    }
  }

  void for_each_probing_row(bool concurrent, Consumer consume) {
    Demand demand{demand_.through(join_).columns, concurrent, filters_for(build_left_ ? 1 : 0)};
    if (const auto filter = table_->filter(!keeps_unmatched_rows())) {
      demand.join_filters.push_back(*filter);
    }
    const auto produce = [&] { producer_.produce(scope_, probing_input(), demand, consume); };
    if (keeps_unmatched_rows() || algebra::volatility(probing_input()) == Volatility::Volatile) {
      return produce();
    }
    scope_.builder().if_then(!table_->is_empty(), produce);
  }

  /// Runs `body` for each tuple of `side` that is a partner of the row. It may leave for `done`.
  void for_each_partner(Scope& row, const BuiltSide& side, PartnerBody body,
                        bool skips_matched = false) const {
    ir::Builder& b = row.builder();
    const ir::Label done = b.block("probed");
    const Probe probe(side, row);
    const ir::Variable cursor(probe.first(done));
    ScratchLoop strings(row);
    b.loop([&](ir::Loop) {
      if (!has_one_partner()) strings.begin_iteration();
      const ir::Value tuple = cursor.get();
      const ir::Label next = b.block("next");
      if (skips_matched) b.jump_if(b.load(ir::Kind::Bool, side.match_flag(tuple)), next);
      Scope partner(&row);
      require_partner(partner, probe, tuple, next);
      body(partner, tuple, done);
      // The mark is at least unknown, and only the first branch could make it true.
      if (join_.mark_test && searches_branches()) b.jump_if(probe.branch_of(tuple) > 0, done);
      if (has_one_partner() || !join_.order.empty()) b.jump(done);
      b.enter(next);
      cursor.set(probe.after(tuple, done));
    });
    b.enter(done);
  }

  void require_partner(Scope& partner, const Probe& probe, ir::Value tuple,
                       ir::Label otherwise) const {
    probe.require_keys(partner, tuple, otherwise);
    probe.require_first_branch(partner, tuple, otherwise);
    require_all(partner, join_.conditions, otherwise);
    if (join_.mark_test && searches_branches()) {
      const SqlValue term = evaluate(partner, *join_.mark_test);
      partner.builder().jump_if(!(term.is_true() | term.is_null()), otherwise);
    }
  }

  void note_match(ir::Value tuple) const {
    ir::Builder& b = tuple.builder();
    const ir::Value flag = table_->match_flag(tuple);
    if (join_.join_kind == JoinKind::Single) {
      return fail_on_second_partner(b.exchange(flag, b.constant(ir::Kind::I8, 1)) != 0);
    }
    // Writing only once keeps workers from fighting over the tuple's cache line.
    b.if_then(!b.load(ir::Kind::Bool, flag), [&] { b.store(b.boolean(true), flag); });
  }

  void produce_pairs(Consumer consume) {
    for_each_probing_row(demand_.concurrent, [&](Scope& row) {
      if (!keeps_unmatched_rows()) {
        return for_each_partner(row, *table_, [&](Scope& partner, ir::Value tuple, ir::Label) {
          if (keeps_unmatched_tuples()) note_match(tuple);
          consume(partner);
        });
      }
      if (join_.join_kind == JoinKind::Single || join_.unique_build) {
        return pair_with_only_partner(row, consume);
      }
      pair_or_pad(row, consume);
    });
  }

  void consume_with_tuple(Scope& row, ir::Value tuple, ir::Value padding, Consumer consume) const {
    Scope pair(&row);
    table_->layout().define_columns(pair, tuple, tuple == padding);
    consume(pair);
  }

  void pair_with_only_partner(Scope& row, Consumer consume) const {
    const ir::Value padding = table_->padding(row.builder());
    const ir::Variable found(padding);
    for_each_partner(row, *table_, [&](Scope&, ir::Value tuple, ir::Label) {
      if (!join_.unique_build) fail_on_second_partner(found.get() != padding);
      if (keeps_unmatched_tuples()) note_match(tuple);
      found.set(tuple);
    });
    consume_with_tuple(row, found.get(), padding, consume);
  }

  /// One loop yields the partners or else the padding, so that the consumer is emitted once.
  void pair_or_pad(Scope& row, Consumer consume) const {
    ir::Builder& b = row.builder();
    const ir::Value padding = table_->padding(b);
    const Probe probe(*table_, row);
    const ir::Variable upcoming(padding);
    const ir::Variable has_yielded(b.boolean(false));
    const auto move_on = [&](FunctionRef<ir::Value(ir::Label none)> find) {
      const ir::Label searched = b.block("searched");
      upcoming.set(padding);
      upcoming.set(find(searched));
      b.enter(searched);
    };
    move_on([&](ir::Label none) { return probe.first(none); });

    ScratchLoop strings(row);
    b.loop([&](ir::Loop loop) {
      strings.begin_iteration();
      const ir::Value tuple = upcoming.get();
      const auto pad_once = [&] {
        b.jump_if(has_yielded.get(), loop.done);
        return padding;
      };
      const auto test_candidate = [&] {
        move_on([&](ir::Label none) { return probe.after(tuple, none); });
        Scope partner(&row);
        require_partner(partner, probe, tuple, loop.next);
        if (keeps_unmatched_tuples()) note_match(tuple);
        return tuple;
      };
      const ir::Value yielded = b.choose(tuple == padding, pad_once, test_candidate);
      has_yielded.set(true);
      consume_with_tuple(row, yielded, padding, consume);
    });
  }

  void produce_unmatched_tuples(Consumer consume) const {
    const algebra::Columns padded = columns_of(probing_input(), demand_.columns);
    table_->tuples().for_each(scope_, join_, demand_, [&](Scope& row, ir::Value tuple) {
      ir::Builder& b = row.builder();
      b.if_then(!b.load(ir::Kind::Bool, table_->match_flag(tuple)), [&] {
        table_->layout().define_columns(row, tuple);
        consume_padded(row, padded, consume);
      });
    });
  }

  /// Semi, anti and mark joins that stream their left side.
  void produce_marked_rows(Consumer consume) {
    for_each_probing_row(demand_.concurrent, [&](Scope& row) {
      const Mark mark(row.builder(), join_);
      for_each_partner(row, *table_, [&](Scope& partner, ir::Value, ir::Label done) {
        if (!test_) return mark.add_partner(partner, done);
        mark.set_true();
        row.builder().jump(done);
      });
      if (null_tested_ || untested_) find_unknown_partner(row, mark);
      consume_marked(row, join_, mark.get(), consume);
    });
  }

  /// A hashed mark test is unknown for any partner if the left value is NULL, and else for the
  /// partners whose right value is.
  void find_unknown_partner(Scope& row, const Mark& mark) const {
    ir::Builder& b = row.builder();
    const auto search = [&](const std::optional<BuiltSide>& side) {
      if (!side) return;
      for_each_partner(row, *side, [&](Scope&, ir::Value, ir::Label done) {
        mark.set_unknown();
        b.jump(done);
      });
    };
    b.if_else(
        evaluate(row, *test_->probed).is_null(), [&] { search(untested_); },
        [&] { search(null_tested_); });
  }

  /// Semi, anti and mark joins that have built their left side.
  void produce_marked_tuples(Consumer consume) {
    for_each_probing_row(true, [&](Scope& row) {
      ir::Builder& b = row.builder();
      const auto flag = [&](Scope&, ir::Value tuple, ir::Label) {
        b.store(b.boolean(true), table_->match_flag(tuple));
      };
      for_each_partner(row, *table_, flag, true);
    });
    table_->tuples().for_each(scope_, join_, demand_, [&](Scope& row, ir::Value tuple) {
      table_->layout().define_columns(row, tuple);
      const ir::Value matched = row.builder().load(ir::Kind::Bool, table_->match_flag(tuple));
      consume_marked(row, join_, SqlValue::boolean(matched), consume);
    });
  }

  Producer& producer_;
  Scope& scope_;
  const algebra::Join& join_;
  const Demand& demand_;
  std::optional<HashKey> test_;
  bool build_left_;
  std::optional<BuiltSide> table_;
  /// For a hashed mark test that may be NULL, by the join's own keys: the rows whose tested value
  /// is NULL, and all rows.
  std::optional<BuiltSide> null_tested_;
  std::optional<BuiltSide> untested_;
};

}  // namespace

void produce_hash_join(Producer& producer, Scope& scope, const algebra::Join& join,
                       const Demand& demand, Consumer consume) {
  HashJoin(producer, scope, join, demand).produce(consume);
}

}  // namespace tine::compiler
