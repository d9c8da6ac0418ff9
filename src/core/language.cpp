#include "core/language.hpp"

#include "core/messages/files.hpp"
#include "core/phrasebook.hpp"

namespace saltgate {

const Phrasebook& chinese_phrasebook() {
  static const Phrasebook book({message_file("refusals.zh.txt").value_or(""),
                                message_file("diagnosis.zh.txt").value_or(""),
                                message_file("admin.zh.txt").value_or("")});
  return book;
}

std::string translate(std::string_view message, Language language) {
  return language == Language::en ? std::string(message) : chinese_phrasebook().translate(message);
}

}  // namespace saltgate
