#include <array>
#include <tuple>
#include <utility>

#include "explain/changes.hpp"

namespace saltgate::explain {
namespace {

using Aspect = Change::Aspect;
using Changes = std::vector<Change>;
using Text = std::string_view;

constexpr std::array kCommonEncoders = {kRfc3986, PercentEncoder("-_.~", true),
                                        PercentEncoder("-_.*", true), PercentEncoder("-_.", true),
                                        PercentEncoder("-_.~*!'()", false)};

void add_orders(Changes& changes) {
  using Order = Recipe::Order;
  const auto add = [&](Order order, const char* id, Text how) {
    changes.push_back(setting(Aspect::order, &Recipe::order, order,
                              {id, concat("The parameters were ", how, '.'),
                               "Sort them by the bytes of the name: Z before a, a10 before a2."}));
  };
  add(Order::sent, "unsorted", "signed in the order sent, not sorted");
  add(Order::body_first, "unsorted", "not sorted: the body's came first, then the query's");
  add(Order::lower_case, "case_blind_order", "sorted ignoring case");
  add(Order::upper_case, "case_blind_order", "sorted ignoring case");
  add(Order::natural, "natural_order", "sorted in natural order, with a2 before a10");
  add(Order::pairs, "other_order", "sorted as whole name=value texts");
  add(Order::descending, "other_order", "sorted in descending order");
}

void add_encodings(Changes& changes, const Recipe& right) {
  const char* cure = right.encoder != nullptr
                         ? "Percent-encode each name and value once, with upper-case escapes."
                         : "Sign names and values as they are, and encode them only to send them.";
  if (right.encoder != nullptr) {
    changes.push_back(setting(Aspect::encoding, &Recipe::encoder, nullptr,
                              {"no_encoding", "The values were not percent-encoded.", cure}));
  }
  for (const PercentEncoder& encoder : kCommonEncoders) {
    changes.push_back(setting(
        Aspect::encoding, &Recipe::encoder, &encoder,
        right.encoder == nullptr
            ? Mistake{"needless_encoding", "The values were signed percent-encoded.", cure}
            : Mistake{"other_encoding", "A space or punctuation was percent-encoded another way.",
                      "Encode as the string to sign shows."}));
  }
  changes.push_back(setting(Aspect::escapes, &Recipe::encodes_twice, true,
                            {"double_encoding", "The values were percent-encoded twice.", cure}));
  changes.push_back(
      setting(Aspect::escapes, &Recipe::lower_case_escapes, true,
              {"lower_case_encoding", "The percent escapes are in lower case.", cure}));
}

void add_omissions(Changes& changes) {
  changes.insert(
      changes.end(),
      {setting(Aspect::empty, &Recipe::keeps_empty, false,
               {"empty_dropped", "Empty values were left out.", "Sign them too."}),
       setting(Aspect::zero, &Recipe::keeps_zero, false,
               {"zero_dropped", "Zero and false were left out.",
                "Sign them too; do not filter values by whether they are true."}),
       setting(Aspect::empty, &Recipe::keeps_empty, true,
               {"empty_kept", "Empty values were signed.", "Leave them out of the string."}),
       setting(Aspect::zero, &Recipe::keeps_zero, true,
               {"zero_kept", "Zero and false were signed, by a rule that leaves them out.",
                "Leave them out of the string, as you do empty values."})});
  for (const Text null : {"null", "", "None"}) {
    changes.push_back(setting(Aspect::null, &Recipe::null_as, null,
                              {"null_kept", concat("A JSON null was signed as '", null, "'."),
                               "Leave members that are null out of the string."}));
  }
}

void add_spellings(Changes& changes) {
  for (const auto& words : {std::pair("True", "False"), {"1", "0"}, {"1", ""}}) {
    changes.push_back(
        {Aspect::booleans,
         {"boolean_spelling",
          concat("Booleans were signed as '", words.first, "' and '", words.second, "'."),
          "Sign the words true and false, in lower case, as JSON has them."},
         [words](Recipe& recipe) { std::tie(recipe.true_as, recipe.false_as) = words; }});
  }
  for (const auto& way : {std::pair(Numbers::javascript, false),
                          {Numbers::python, false},
                          {Numbers::java, false},
                          {Numbers::gson, false},
                          {Numbers::javascript, true},
                          {Numbers::python, true}}) {
    changes.push_back(
        {Aspect::numbers,
         {"float_number", "A number passed through a float, which respelled it.",
          "Sign each number's text exactly as it is sent, or send it as a string."},
         [way](Recipe& recipe) { std::tie(recipe.numbers, recipe.numbers_in_text) = way; }});
  }
  using Nested = Recipe::Nested;
  for (const Nested nested : {Nested::compact, Nested::spaced, Nested::spaced_ascii}) {
    changes.push_back(setting(Aspect::nested, &Recipe::nested, nested,
                              {"nested_included", "A nested JSON object or array was signed.",
                               "Leave it out, or send it as JSON text in a string."}));
  }
}

void add_sources(Changes& changes) {
  const char* cure = "Sign the parameters of the query and the body together, in one sorted list.";
  changes.insert(changes.end(),
                 {setting(Aspect::sources, &Recipe::with_query, false,
                          {"query_left_out", "The query's parameters were left out.", cure}),
                  setting(Aspect::sources, &Recipe::with_body, false,
                          {"body_left_out", "The body's parameters were left out.", cure}),
                  setting(Aspect::sources, &Recipe::with_unread, true,
                          {"body_included", "The members of this body were signed.",
                           "Leave them out: this scheme takes no parameters from such a body."})});
  for (const Text value : {"", "null"}) {
    changes.push_back(setting(Aspect::signature, &Recipe::signature_as, value,
                              {"signature_included", "The signature's own field was signed.",
                               "Leave that field out, and add it after signing."}));
  }
}

void add_styles(Changes& changes) {
  for (const PairStyle& style :
       {PairStyle{"=", "", "&"}, PairStyle{"=", "&", ""}, PairStyle{"=", "", ""}, PairStyle{}}) {
    changes.push_back(
        setting(Aspect::style, &Recipe::style, style,
                {"pairs_joined",
                 concat("The parameters were written as a", style.between, '1', style.after,
                        style.join, 'b', style.between, '2', style.after, " is."),
                 "Join them as the string to sign shows."}));
  }
}

}  // namespace

std::vector<Change> parameter_changes(const Recipe& right) {
  Changes changes;
  add_orders(changes);
  add_encodings(changes, right);
  add_omissions(changes);
  add_spellings(changes);
  add_sources(changes);
  add_styles(changes);
  return changes;
}

}  // namespace saltgate::explain
