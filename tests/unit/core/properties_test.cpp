#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "core/support.hpp"
#include "text/json_writer.hpp"

namespace saltgate::testing {
namespace {

std::size_t below(std::size_t end) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, end));
}

template <typename T>
T one_of(const std::vector<T>& choices) {
  return choices[below(choices.size())];
}

std::string joined_from(const std::vector<std::string>& pieces, std::size_t least,
                        std::size_t most) {
  std::string text;
  for (std::size_t count = least + below(most - least + 1); count > 0; --count) {
    text += one_of(pieces);
  }
  return text;
}

/// A request with awkward parameters, under any scheme, algorithm and way of sending them.
struct Sample {
  enum class Carrier { query, form, multipart, json };

  Sample() {
    options = signing_as(one_of<std::string>({"header", "appid", "accesskey"}), true);
    options.algorithm = static_cast<Algorithm>(below(10));
    carrier = static_cast<Carrier>(below(options.scheme == "accesskey" ? 3 : 4));
    for (std::size_t count = 1 + below(5); count > 0; --count) {
      fields.emplace_back(
          joined_from({"a", "Z", "_", "-", " ", "名", "😀", "%"}, 0, 3) + std::to_string(count),
          joined_from({"x", "0", "1.50", " ", "+", "*", "~", "&", "=", "%", "\"", "\n", "/", "值"},
                      0, 5));
    }
  }

  [[nodiscard]] OutgoingRequest unsigned_request() const {
    std::string form;
    std::string parts;
    std::string json;
    JsonObjectWriter object(json);
    for (const auto& [name, value] : fields) {
      append(form, kRfc3986.encode(name), '=', kRfc3986.encode(value), '&');
      append(parts, "--b\r\nContent-Disposition: form-data; name=\"", name, "\"\r\n\r\n", value,
             "\r\n");
      object.text(name, value);
    }
    object.close();
    const std::vector<OutgoingRequest> by_carrier = {
        {.target = "/a?" + form},
        post("/a?", "application/x-www-form-urlencoded", form),
        post("/a?", "multipart/form-data; boundary=b", parts + "--b--"),
        post("/a?", "application/json", json)};
    return by_carrier[static_cast<std::size_t>(carrier)];
  }

  /// The present fields under a signature made for `original`.
  [[nodiscard]] OutgoingRequest under_signature_of(const Sample& original) const {
    const OutgoingRequest before = original.unsigned_request();
    OutgoingRequest request = Signer(options).sign(before);
    const OutgoingRequest after = unsigned_request();
    request.target.replace(0, before.target.size(), after.target);
    request.body = after.body;
    return request;
  }

  [[nodiscard]] std::string verdict(OutgoingRequest request) const {
    App app = make_app();
    app.algorithm = *options.algorithm;
    const Directory directory({.params_algorithm = app.algorithm}, {app},
                              {{.path = "/**", .schemes = {options.scheme}, .with_params = true}});
    return verdict_of(directory, std::move(request));
  }

  SignerOptions options;
  Carrier carrier;
  std::vector<std::pair<std::string, std::string>> fields;
};

void check(const std::function<void()>& property) {
  EXPECT_TRUE(rc::check([&] {
    for (int round = 0; round < 10; ++round) {
      property();
    }
  }));
}

TEST(Property, WhatIsSignedVerifies) {
  check([] {
    const Sample sample;
    RC_ASSERT(sample.verdict(sample.under_signature_of(sample)) == "ok");
  });
}

TEST(Property, AnyChangeToCoveredContentFails) {
  check([] {
    Sample original;
    const std::size_t at = below(original.fields.size());
    // Not empty, zero or ending in '&', which some schemes leave uncovered.
    original.fields[at].second += 'v';
    Sample changed = original;
    auto& [name, value] = changed.fields[at];
    const std::vector<std::function<void()>> changes = {
        [&, text = &value] { text->insert(0, one_of<std::string>({" ", "+", "0", "&", "%20"})); },
        [text = &value] { text->back() = 'V'; },
        [text = &value] { text->clear(); },
        [text = &name] { *text += 'n'; },
        [&] { changed.fields.emplace_back("added", "1"); },
        [&] { changed.fields.erase(changed.fields.begin() + static_cast<std::ptrdiff_t>(at)); }};
    one_of(changes)();
    RC_ASSERT(original.verdict(changed.under_signature_of(original)) == "bad_signature");
  });
}

TEST(Property, AnyChangeToASigningFieldFails) {
  check([] {
    const Sample sample;
    OutgoingRequest request = sample.under_signature_of(sample);
    const bool in_headers = sample.options.scheme == "header";
    std::string& text =
        in_headers ? request.headers[request.headers.size() - 1 - below(4)].second : request.target;
    const std::size_t first = in_headers ? 0 : sample.unsigned_request().target.size();
    char& letter = text[first + below(text.size() - first)];
    letter = letter == '1' ? '2' : '1';
    RC_ASSERT(sample.verdict(request) != "ok");
  });
}

TEST(Property, TheIndexFindsExactlyThePatternsThatMatch) {
  check([] {
    PatternIndex index;
    std::vector<PatternIndex::Id> expected;
    const std::string path = joined_from({"/a", "/b", "/ab", "/中"}, 1, 5);
    for (PatternIndex::Id id = 0; id < 8; ++id) {
      const Pattern pattern(joined_from({"/a", "/b", "/*", "/**", "/a*", "/?", "/{x}b"}, 1, 4));
      index.add(pattern, id);
      if (pattern.matches(path)) {
        expected.push_back(id);
      }
    }
    std::vector<PatternIndex::Id> found;
    index.find(path, found);
    std::ranges::sort(found);
    RC_ASSERT(found == expected);
  });
}

}  // namespace
}  // namespace saltgate::testing
