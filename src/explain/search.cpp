#include "explain/search.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/schemes/declared/sorted_scheme.hpp"
#include "explain/changes.hpp"
#include "explain/signature_text.hpp"

namespace saltgate::explain {
namespace {

using Aspect = Change::Aspect;

/// Whether it brings in text on which a change that had no effect may then have one.
bool wakes_others(const Change& change) {
  return change.aspect == Aspect::nested || change.aspect == Aspect::sources ||
         change.aspect == Aspect::encoding || change.aspect == Aspect::scheme ||
         change.aspect == Aspect::path;
}

struct Match {
  Recipe recipe;
  std::vector<const Change*> changes;
};

class Search {
 public:
  Search(RecipeWriter& writer, const Digest& wanted, std::size_t most_work)
      : writer_(writer), wanted_(wanted), work_left_(most_work) {}

  [[nodiscard]] bool cut_short() const { return cut_short_; }

  /// Tries no change, then each one, then each pair.
  std::optional<Match> run(const std::vector<Recipe>& accepted,
                           const std::vector<Change>& changes) {
    for (const Recipe& recipe : accepted) {
      const Digest hash = attempt({recipe});
      if (std::ranges::none_of(starts_,
                               [&](const Start& each) { return each.hash.matches(hash); })) {
        starts_.push_back({&recipe, hash});
      }
    }
    for (const Change& change : changes) {
      for (Start& start : starts_) {
        const Digest hash = attempt({*start.recipe, {&change}});
        start.effects.push_back({!hash.matches(start.hash), hash.size == wanted_.size});
      }
    }
    for (const Start& start : starts_) {
      for (std::size_t second = 0; second < changes.size() && !is_over(); ++second) {
        for (std::size_t first = 0; first < second; ++first) {
          if (is_worth_trying(start, changes, first, second)) {
            // The later may be a whole formula, which the earlier then amends.
            attempt({*start.recipe, {&changes[second], &changes[first]}});
          }
        }
      }
    }
    return std::move(match_);
  }

 private:
  struct Effect {
    bool changes_hash;
    bool right_size;
  };
  /// An accepted recipe, and what each change alone does to it.
  struct Start {
    const Recipe* recipe;
    Digest hash;
    std::vector<Effect> effects;
  };

  [[nodiscard]] bool is_over() const { return match_ || cut_short_; }

  [[nodiscard]] bool is_worth_trying(const Start& start, const std::vector<Change>& changes,
                                     std::size_t first, std::size_t second) const {
    const Effect one = start.effects[first];
    const Effect other = start.effects[second];
    const bool right_size =
        changes[first].aspect == Aspect::algorithm ? one.right_size : other.right_size;
    return right_size && changes[first].aspect != changes[second].aspect &&
           (one.changes_hash || (other.changes_hash && wakes_others(changes[second]))) &&
           (other.changes_hash || (one.changes_hash && wakes_others(changes[first])));
  }

  Digest attempt(Match trial) {
    cut_short_ |= !match_ && work_left_ == 0;
    if (is_over()) {
      return {};
    }
    Recipe& recipe = trial.recipe;
    for (const Change* change : trial.changes) {
      change->apply(recipe);
    }
    const std::string text = writer_.string_to_sign(recipe);
    work_left_ -= std::min(work_left_, writer_.size() + text.size());
    const Digest hash = digest(recipe.algorithm, std::array{std::string_view(text)},
                               concat(recipe.secret, recipe.after_secret));
    if (hash.matches(wanted_)) {
      match_ = std::move(trial);
    }
    return hash;
  }

  RecipeWriter& writer_;
  Digest wanted_;
  std::size_t work_left_;
  bool cut_short_ = false;
  std::vector<Start> starts_;
  std::optional<Match> match_;
};

std::string masked(RecipeWriter& writer, Recipe recipe) {
  recipe.secret = kSecretMask;
  return writer.string_to_sign(recipe);
}

std::vector<Recipe> with_each_secret(const std::vector<Recipe>& recipes, const App& app,
                                     Millis now) {
  std::vector<Recipe> keyed;
  for (const Key& key : app.keys) {
    for (const Recipe& recipe : recipes) {
      if (is_usable(key, now)) {
        keyed.emplace_back(recipe).secret = key.secret.reveal();
      }
    }
  }
  return keyed;
}

}  // namespace

void search_recipes(const Inspection& inspection, const Scheme& scheme, const App& app,
                    const Circumstances& circumstances, Diagnosis& diagnosis) {
  const std::vector<Recipe> recipes = accepted_recipes(inspection, scheme, app);
  if (recipes.empty()) {
    return;
  }
  RecipeWriter writer(inspection);
  diagnosis.algorithm = to_string(recipes.front().algorithm);
  diagnosis.string_to_sign = masked(writer, recipes.front());
  if (diagnosis.signature != Finding::unexplained) {
    return;
  }
  const auto* sorted = dynamic_cast<const SortedScheme*>(&scheme);
  const WrittenSignature written =
      read_signature(inspection.credentials.signature, sorted != nullptr && sorted->rule().base64);
  if (written.bytes.size == 0) {
    diagnosis.notes.emplace_back("The signature is no whole hash, in hex or in Base64.");
    return;
  }
  const Millis now = circumstances.arrived.value_or(circumstances.now);
  const std::vector<Change> changes = known_changes(inspection, recipes.front(), app, now);
  Search search(writer, written.bytes, circumstances.most_work);
  const std::optional<Match> match = search.run(with_each_secret(recipes, app, now), changes);
  if (!match || (match->changes.empty() && !written.mistake)) {
    diagnosis.signature = search.cut_short() ? Finding::cut_short : Finding::unexplained;
    return;
  }
  diagnosis.signature = Finding::explained;
  if (std::string text = masked(writer, match->recipe); text != diagnosis.string_to_sign) {
    diagnosis.client_signed = std::move(text);
  }
  for (const Change* change : match->changes) {
    diagnosis.mistakes.push_back(change->mistake);
  }
  if (written.mistake) {
    diagnosis.mistakes.push_back(*written.mistake);
  }
}

}  // namespace saltgate::explain
