#!/bin/bash
# Usage: run.sh test | example | crosscheck CASES_FILE
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
out=$here/../../build/sdk/rust
export CARGO_TARGET_DIR=${XDG_CACHE_HOME:-$HOME/.cache}/saltgate/cargo-target
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

# Checkouts share the compiled dependencies. Cargo would take one's build of our own crate for
# another's, so they take turns, and each turn starts without it.
take_turn() {
  cd "$here"
  ../../scripts/install-packages.sh sdk-rust
  mkdir -p "$out" "$CARGO_TARGET_DIR"
  exec 9>"$CARGO_TARGET_DIR/turn.lock"
  flock 9
  cargo clean --quiet --locked --package saltgate
}

# Programs run from this checkout's copies, which are kept for as long as their sources are.
build_examples() (
  cd "$here"
  sources=$(find Cargo.* src examples -type f -exec sha256sum {} + | sort)
  if [[ -e $out/sources && $sources == "$(<"$out/sources")" ]]; then
    return
  fi
  take_turn
  rm -f "$out/sources"
  cargo build --quiet --locked --all-features --examples
  install "$CARGO_TARGET_DIR"/debug/examples/{orders,crosscheck} "$out"
  echo "$sources" >"$out/sources"
)

check() {
  cargo fmt --check
  rustfmt --check --edition 2021 tests/consumer/consumer.rs
  cargo clippy --quiet --locked --all-features --all-targets -- -D warnings
  cargo clippy --quiet --locked --tests -- -D warnings
  cargo test --quiet --locked --all-features --tests
}

# consume FOLDER SOURCE. Our versions, features and profile spare it compiling the dependencies.
consume() (
  mkdir -p "$1/src"
  cd "$1"
  cp "$here/tests/consumer/consumer.rs" src/main.rs
  cp "$here/Cargo.lock" .
  cat >Cargo.toml <<EOF
[package]
name = "consumer"
edition = "2021"

[dependencies]
saltgate = { $2, features = ["reqwest"] }
reqwest = { version = "0.12", default-features = false, features = ["multipart"] }
tokio = { version = "1", default-features = false, features = ["rt"] }

[profile.dev]
debug = false
incremental = false
EOF
  cargo run --quiet
  cargo clean --quiet --package consumer --package saltgate
)

try_installs() (
  folder=$(mktemp -d)
  # Cargo keeps a clone of every git source, named after it.
  name=saltgate-test-${folder##*.}
  trap 'rm -rf "$folder" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$name"-*' EXIT
  cargo package --quiet --locked --no-verify --allow-dirty --target-dir "$out"
  tar -xzf "$out/package/saltgate-0.1.0.crate" -C "$folder"
  consume "$folder/from-crate" 'path = "../saltgate-0.1.0"'

  mkdir -p "$folder/$name/sdk/rust"
  cp -r Cargo.* README.md src examples "$folder/$name/sdk/rust"
  cd "$folder/$name"
  git init -q
  git add .
  git -c user.name=test -c user.email=test@saltgate.invalid -c commit.gpgsign=false commit -qm Test
  consume "$folder/from-git" "git = \"file://$PWD\""
)

case ${1:-} in
  test)
    take_turn
    check
    try_installs
    ;;
  example)
    build_examples >&2
    exec "$out/orders"
    ;;
  crosscheck)
    build_examples >&2
    exec "$out/crosscheck" "${2:?Name the file of cases.}"
    ;;
  *)
    echo "Usage: $0 test | example | crosscheck CASES_FILE" >&2
    exit 2
    ;;
esac
