#include "admin/answer.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {
namespace {

Problem problem_of(const store::catalog::Error& error) {
  using Cause = store::catalog::Error::Cause;
  switch (error.cause()) {
    case Cause::invalid:
      return invalid(error.what());
    case Cause::not_found:
      return not_found(error.what());
    case Cause::conflict:
      return {409, "conflict", error.what()};
    case Cause::unavailable:
      break;
  }
  return unavailable(error.what());
}

}  // namespace

Answer answer_to(const Problem& problem, Language language) {
  Answer answer{.status = problem.status};
  JsonObjectWriter(answer.body)
      .number("code", problem.status)
      .text("error", problem.error)
      .text("message", translate(problem.what(), language))
      .close();
  return answer;
}

Answer answer_to_exception(Language language) {
  try {
    throw;
  } catch (const Problem& problem) {
    return answer_to(problem, language);
  } catch (const store::catalog::Error& error) {
    return answer_to(problem_of(error), language);
  } catch (const std::exception& error) {
    log::error(concat("admin: a call failed: ", error.what()));
    return answer_to({500, "internal", "The call failed; the gateway's log says why."}, language);
  }
}

bool Pager::wants(std::initializer_list<std::string_view> texts) {
  if (std::ranges::none_of(texts, [&](std::string_view text) {
        return contains_ignoring_case(text, query_.search);
      })) {
    return false;
  }
  const std::int64_t place = total_++ - query_.offset;
  return place >= 0 && (!query_.limit || place < *query_.limit);
}

Answer Pager::list(std::string_view items, std::int64_t total) {
  Answer answer;
  JsonObjectWriter(answer.body)
      .raw("items", concat('[', items, ']'))
      .number("total", total)
      .close();
  return answer;
}

}  // namespace saltgate::admin
