#include "text/message.hpp"

#include "text/strings.hpp"

namespace saltgate {
namespace {

std::string fill(std::string_view wording, std::initializer_list<const Argument*> arguments,
                 Language language) {
  std::size_t size = wording.size();
  for (const Argument* argument : arguments) {
    size += argument->in(language).size();
  }
  std::string text;
  text.reserve(size);
  text += take_until(wording, '{');
  while (!wording.empty()) {
    const char position = wording.front();
    wording.remove_prefix(1);
    append(text, position == '{' ? "{" : std::data(arguments)[position - '0']->in(language),
           take_until(wording, '{'));
  }
  return text;
}

}  // namespace

Message Message::verbatim(std::string_view text) {
  Message message;
  message.texts_.front() = text;
  return message;
}

Message Message::format(std::string_view english, std::string_view chinese,
                        std::initializer_list<const Argument*> arguments) {
  Message message;
  message.texts_ = {fill(english, arguments, Language::en), fill(chinese, arguments, Language::zh)};
  return message;
}

}  // namespace saltgate
