#include "execution/plan_source.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "binder/binder.hpp"
#include "catalog/procedure.hpp"
#include "execution/plan_cache.hpp"
#include "execution/session_context.hpp"
#include "parser/lexer.hpp"
#include "parser/parser.hpp"
#include "types/ascii.hpp"

namespace tine::execution {
namespace {

/// Beyond this a statement is bulk data, which is cheaper as constants than as parameters.
constexpr size_t kMaxLiftedLiterals = 128;
constexpr size_t kMaxCachedTextBytes = size_t{64} << 10;

bool starts_plannable_statement(std::string_view text) {
  constexpr std::string_view kWords[] = {"select", "update", "insert", "call",
                                         "delete", "with",   "values", "table"};
  const parser::Token first = parser::Lexer(text).next();
  return first.is("(") ||
         std::ranges::any_of(kWords, [&](std::string_view word) { return first.is_word(word); });
}

/// 'now' and its kin are read when a statement is bound, so its plan is good only once.
bool names_the_present(const parser::Token& literal) {
  constexpr std::string_view kWords[] = {"now", "today", "tomorrow", "yesterday"};
  if (literal.kind != parser::TokenKind::String) return false;
  const std::string text = ascii::lowered(literal.text.substr(1));
  return std::ranges::any_of(kWords, [&](std::string_view word) { return text.starts_with(word); });
}

bool may_share(const Plan& plan) { return plan.reusable && plan.only_for_transaction == 0; }

}  // namespace

const Plan* HeldPlan::get(const SessionContext& session) {
  if (!plan_ || context_version_ != session.plan_context_version() ||
      !fits_session(*plan_, session))
    return nullptr;
  const int64_t now = session.environment.statement_time;
  if (std::abs(now - sizes_checked_at_) > kSizeCheckMicroseconds) [[unlikely]] {
    if (plan_->outgrown(now)) return nullptr;
    sizes_checked_at_ = now;
  }
  return plan_.get();
}

const Plan& HeldPlan::hold(PlanPtr plan, const SessionContext& session) {
  plan_ = std::move(plan);
  context_version_ = session.plan_context_version();
  sizes_checked_at_ = session.environment.statement_time;
  return *plan_;
}

PlanPtr PlanSource::for_text(std::string_view text) {
  PlanPtr plan = find_or_make(text, {.lift_literals = true});
  if (!plan) return nullptr;
  scratch_.reset();
  literal_values_.clear();
  for (const algebra::LiftedLiteral& literal : plan->lifted())
    literal_values_.push_back(shape_.value_of(literal, scratch_, session_.environment));
  return plan;
}

PlanPtr PlanSource::for_prepared(std::string_view text, std::span<const Type> declared) {
  return find_or_make(text, {.parameter_types = declared, .infer_parameters = true});
}

PlanPtr PlanSource::find_or_make(std::string_view text, PlanRequest request) {
  if (!starts_plannable_statement(text)) return nullptr;
  const bool cacheable = text.size() <= kMaxCachedTextBytes;
  if (cacheable) {
    shape_.assign(text);
    key_ = session_.plan_context();
    ByteWriter key(key_);
    key.put(request.infer_parameters);
    key.put(request.parameter_types.size());
    for (const Type type : request.parameter_types) key.put(type);
    key.put_bytes(shape_.key());
    if (PlanPtr cached = session_.resources.plans.find(key_, shape_, session_)) return cached;
  }

  const parser::ParsedStatement parsed = parser::parse(text);
  if (!binder::is_bindable(*parsed.node)) return nullptr;
  request.lift_literals &= cacheable && shape_.literals().size() <= kMaxLiftedLiterals;
  // The cache has a bound of its own. Charged, its plans would take room that nobody can free.
  if (!cacheable) request.charged_bytes = parsed.plan_bytes();
  PlanPtr plan = make_plan(
      session_, [&](const binder::BindOptions& options) { return binder::bind(parsed, options); },
      request);
  if (cacheable && may_share(*plan) && std::ranges::none_of(shape_.literals(), names_the_present))
    session_.resources.plans.insert(key_, shape_, plan, parsed.plan_bytes());
  return plan;
}

PlanPtr PlanSource::for_procedure(const catalog::Procedure& procedure) {
  return for_name(
      fmt::format("procedure {}", procedure.id), [&](const binder::BindOptions& options) {
        // Asked for again, so that the footprint has it.
        return binder::bind_body(*options.catalog.find<catalog::Procedure>(procedure.id), options);
      });
}

PlanPtr PlanSource::for_name(std::string_view name,
                             FunctionRef<algebra::Statement(const binder::BindOptions&)> bind) {
  const parser::Shape no_literals;
  const std::string key = fmt::format("{}\n{}", name, session_.plan_context());
  if (PlanPtr cached = session_.resources.plans.find(key, no_literals, session_)) return cached;
  PlanPtr plan = make_plan(session_, bind, {});
  if (may_share(*plan)) session_.resources.plans.insert(key, no_literals, plan, 0);
  return plan;
}

parser::ParsedStatement PlanSource::parse_utility(std::string_view text) {
  constexpr size_t kLongest = 64;
  constexpr size_t kKept = 16;
  if (text.size() > kLongest) return parser::parse(text);
  const auto found = std::ranges::find(utilities_, text, &parser::ParsedStatement::text);
  if (found != utilities_.end()) return *found;
  if (utilities_.size() == kKept) utilities_.clear();
  return utilities_.emplace_back(parser::parse(text));
}

}  // namespace tine::execution
