#include "core/request/json_reader.hpp"

#include <boost/json/basic_parser_impl.hpp>
#include <functional>
#include <limits>
#include <string>
#include <utility>

#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

using Failure = boost::system::error_code;
using Text = boost::json::string_view;

constexpr std::size_t kMostKeptBytes = 8192;

/// The parser's handler. It reduces the events to five: open, close, piece, name and value.
class MemberReader {
  using Kind = Parameter::Kind;

 public:
  static constexpr std::size_t max_object_size = std::numeric_limits<std::size_t>::max();
  static constexpr std::size_t max_array_size = max_object_size;
  static constexpr std::size_t max_key_size = max_object_size;
  static constexpr std::size_t max_string_size = max_object_size;

  MemberReader(std::string_view json, const JsonOptions& options, TextArena& arena,
               std::vector<Parameter>& members, std::string& pieces)
      : json_(json), options_(options), arena_(arena), members_(members), pieces_(pieces) {
    pieces_.clear();
  }

  [[nodiscard]] bool saw_object() const { return is_object_; }

  bool on_document_begin(Failure&) { return true; }
  bool on_document_end(Failure&) { return true; }
  bool on_comment_part(Text, Failure&) { return true; }
  bool on_comment(Text, Failure&) { return true; }
  bool on_object_begin(Failure&) { return open('{'); }
  bool on_array_begin(Failure&) { return open('['); }
  bool on_object_end(std::size_t, Failure&) { return close('}'); }
  bool on_array_end(std::size_t, Failure&) { return close(']'); }
  bool on_key_part(Text text, std::size_t, Failure&) { return piece(text); }
  bool on_string_part(Text text, std::size_t, Failure&) { return piece(text); }
  bool on_number_part(Text text, Failure&) { return piece(text); }
  bool on_key(Text text, std::size_t, Failure&) { return name(text); }
  bool on_string(Text text, std::size_t, Failure&) { return value(text, Kind::text); }
  bool on_int64(std::int64_t, Text text, Failure&) { return value(text, Kind::number); }
  bool on_uint64(std::uint64_t, Text text, Failure&) { return value(text, Kind::number); }
  bool on_double(double, Text text, Failure&) { return value(text, Kind::number); }
  bool on_bool(bool on, Failure&) { return value(on ? "true" : "false", Kind::boolean); }
  bool on_null(Failure&) { return value({}, Kind::null); }

 private:
  bool open(char bracket) {
    if (depth_++ == 0) {
      is_object_ = bracket == '{';
    } else if (copying()) {
      separate();
      nested_ += bracket;
    } else {
      joining_ = options_.join_arrays && is_object_ && depth_ == 2 && bracket == '[';
    }
    return true;
  }

  bool close(char bracket) {
    if (copying()) {
      nested_ += bracket;
    }
    if (--depth_ != 1 || !is_object_) {
      return true;
    }
    if (joining_ && !nested_.empty()) {
      nested_.pop_back();
    }
    const std::string_view text = options_.keep_nested || joining_ ? arena_.keep(nested_) : "";
    nested_.clear();
    return add(text, Kind::nested);
  }

  bool piece(std::string_view text) {
    if (at_member() || copying() || joining_) {
      pieces_ += text;
    }
    return true;
  }

  bool name(std::string_view last_piece) {
    if (at_member()) {
      name_ = keep(last_piece);
    } else if (copying()) {
      copy(last_piece, Kind::text);
      nested_ += ':';
    }
    return true;
  }

  bool value(std::string_view last_piece, Kind kind) {
    if (at_member()) {
      return add(keep(last_piece), kind);
    }
    if (copying()) {
      copy(last_piece, kind);
    } else if (joining_) {
      append(nested_, pieces_.empty() ? last_piece : std::string_view(pieces_ += last_piece), ',');
      pieces_.clear();
    }
    return true;
  }

  [[nodiscard]] bool at_member() const { return is_object_ && depth_ == 1; }
  [[nodiscard]] bool copying() const { return options_.keep_nested && is_object_ && depth_ > 1; }

  bool add(std::string_view text, Kind kind) {
    members_.push_back({name_, text, kind, true, std::exchange(joining_, false)});
    return members_.size() <= options_.max_members;
  }

  // Text with no escape in it is handed over in place; the rest lies in the parser's own buffer.
  std::string_view keep(std::string_view last_piece) {
    const std::less_equal<> not_after;
    if (pieces_.empty() && not_after(json_.data(), last_piece.data()) &&
        not_after(last_piece.data(), json_.data() + json_.size())) {
      return last_piece;
    }
    pieces_ += last_piece;
    const std::string_view kept = arena_.keep(pieces_);
    pieces_.clear();
    return kept;
  }

  void separate() {
    const char last = nested_.empty() ? '[' : nested_.back();
    if (last != '{' && last != '[' && last != ':') {
      nested_ += ',';
    }
  }

  void copy(std::string_view last_piece, Kind kind) {
    separate();
    const std::string_view last = kind == Kind::null ? "null" : last_piece;
    const std::string_view whole = pieces_.empty() ? last : std::string_view(pieces_ += last);
    if (kind == Kind::text) {
      append_json_string(nested_, whole);
    } else {
      nested_ += whole;
    }
    pieces_.clear();
  }

  std::string_view json_;
  const JsonOptions& options_;
  TextArena& arena_;
  std::vector<Parameter>& members_;
  std::string& pieces_;
  std::size_t depth_ = 0;
  bool is_object_ = false;
  /// Inside a member that has so far been an array of scalars.
  bool joining_ = false;
  std::string_view name_;
  std::string nested_;
};

}  // namespace

JsonShape read_json_members(std::string_view json, const JsonOptions& options, TextArena& arena,
                            std::vector<Parameter>& members) {
  json = without_bom(json);
  // Kept, so that text with escapes needs no allocation.
  thread_local std::string pieces;

  boost::json::parse_options limits;
  limits.max_depth = options.max_depth;
  boost::json::basic_parser<MemberReader> parser(limits, json, options, arena, members, pieces);
  Failure failure;
  const std::size_t used = parser.write_some(false, json.data(), json.size(), failure);
  if (pieces.capacity() > kMostKeptBytes) {
    std::string().swap(pieces);
  }
  if (members.size() > options.max_members) {
    return JsonShape::too_many_members;
  }
  if (failure == boost::json::error::too_deep) {
    return JsonShape::too_deep;
  }
  if (failure || !parser.done() || used != json.size()) {
    return JsonShape::broken;
  }
  return parser.handler().saw_object() ? JsonShape::object : JsonShape::not_an_object;
}

}  // namespace saltgate
