#include "core/schemes/text_template.hpp"

#include <algorithm>
#include <stdexcept>

#include "text/strings.hpp"

namespace saltgate {
namespace {

constexpr auto kPlaceholders = std::to_array<std::string_view>(
    {"{params}", "{secret}", "{method}", "{path}", "{app}", "{time}", "{nonce}", "{body-sha256}"});

}  // namespace

TextTemplate TextTemplate::parse(std::string_view text) {
  TextTemplate parsed;
  while (!text.empty()) {
    const std::size_t brace = std::min(text.find_first_of("{}"), text.size());
    if (brace != 0) {
      parsed.parts.push_back({Slot::literal, std::string(text.substr(0, brace))});
      text.remove_prefix(brace);
      continue;
    }
    const auto* found = std::ranges::find_if(
        kPlaceholders, [&](std::string_view each) { return text.starts_with(each); });
    if (found == kPlaceholders.end()) {
      std::string problem = "`template` has an unknown placeholder or a stray brace; use";
      for (const std::string_view each : kPlaceholders) {
        append(problem, ' ', each);
      }
      throw std::invalid_argument(problem);
    }
    parsed.parts.push_back({static_cast<Slot>(found - kPlaceholders.begin()), {}});
    text.remove_prefix(found->size());
  }
  if (parsed.parts.size() > kMostParts) {
    throw std::invalid_argument(
        "`template` has more than 24 placeholders and texts between them; shorten it");
  }
  return parsed;
}

bool TextTemplate::has(Slot slot) const {
  return std::ranges::find(parts, slot, &Part::slot) != parts.end();
}

TextTemplate::Pieces TextTemplate::fill(const Values& values) const {
  Pieces message;
  for (const Part& part : parts) {
    message.pieces[message.count++] =
        part.slot == Slot::literal ? part.literal : values[static_cast<std::size_t>(part.slot)];
  }
  return message;
}

}  // namespace saltgate
