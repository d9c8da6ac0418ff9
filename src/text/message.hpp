#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace saltgate {

enum class Language { en, zh };

class Argument;

/// A text for people, in every language. Each entry of a catalog in messages/ is a function in
/// `saltgate::msg` that takes the entry's arguments and returns one.
class Message {
 public:
  Message() = default;

  /// Text that is not ours to translate, such as a name or another program's error.
  static Message verbatim(std::string_view text);
  /// For the generated catalogs: `{0` stands for the first argument, and `{{` for a brace.
  static Message format(std::string_view english, std::string_view chinese,
                        std::initializer_list<const Argument*> arguments);

  [[nodiscard]] const std::string& english() const { return texts_.front(); }
  [[nodiscard]] const std::string& in(Language language) const {
    const std::string& text = texts_[static_cast<std::size_t>(language)];
    return text.empty() ? english() : text;
  }
  [[nodiscard]] bool empty() const { return english().empty(); }
  /// The text in all languages together, for those who keep messages and count their memory.
  [[nodiscard]] std::size_t bytes() const { return texts_[0].size() + texts_[1].size(); }

  /// Replaces the text of each language with `change(text)`, as to mask a secret or cut it short.
  void edit(const auto& change) {
    for (std::string& text : texts_) {
      if (!text.empty()) {
        text = change(std::as_const(text));
      }
    }
  }

  bool operator==(const Message&) const = default;

 private:
  /// By `Language`. An empty translation is the same as the English.
  std::array<std::string, 2> texts_;
};

/// What fills a blank: text or a number, which stays as it is, or another message. It refers to
/// what it was made from, so it is only ever a parameter.
class Argument {
 public:
  Argument(const Message& message) : message_(&message) {}
  Argument(std::string_view text) : text_(text) {}
  Argument(const std::string& text) : text_(text) {}
  Argument(const char* text) : text_(text) {}
  Argument(std::integral auto number) : digits_(std::to_string(number)), text_(digits_) {}
  Argument(char) = delete;
  Argument(bool) = delete;
  Argument(const Argument&) = delete;

  [[nodiscard]] std::string_view in(Language language) const {
    return message_ != nullptr ? message_->in(language) : text_;
  }

 private:
  const Message* message_ = nullptr;
  std::string digits_;
  std::string_view text_;
};

/// A message that has no arguments, not yet written out: its function in `msg`.
using Phrase = Message (*)();

/// A failure whose text may reach a caller. `what()` is its English.
class LocalizedError : public std::runtime_error {
 public:
  explicit LocalizedError(Message message)
      : std::runtime_error(message.english()), message_(std::move(message)) {}

  [[nodiscard]] const Message& message() const { return message_; }

 private:
  Message message_;
};

}  // namespace saltgate
