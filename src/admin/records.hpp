#pragma once

#include <string_view>

#include "admin/answer.hpp"
#include "admin/question.hpp"

// Apps, routes and grants, and the record of their changes. Each call may wait for the database.
namespace saltgate::admin {

inline constexpr std::string_view kReadOnlyReason =
    "In local mode, apps and routes live in the configuration file; edit it and reload, or set "
    "`sign.config-mode: database`.";

Answer list_records(catalog::Kind kind, const Question& question);
Answer create_record(catalog::Kind kind, const Question& question);
Answer show_record(catalog::Kind kind, const Question& question);
Answer change_record(catalog::Kind kind, const Question& question);
Answer remove_record(catalog::Kind kind, const Question& question);
Answer rotate_secret(const Question& question);
Answer list_changes(const Question& question);

}  // namespace saltgate::admin
