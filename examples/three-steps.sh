#!/bin/sh
# What a front end does, with curl and jq: get a salt, trade it for a signature, call the API.
# It needs no secret. Usage: three-steps.sh [GATEWAY [APP [PATH [JSON]]]]
set -eu

gateway=${1:-http://127.0.0.1:8080}
app=${2:-shop}
path=${3:-/api/orders}
order=${4:-'{"item": "Flake salt", "quantity": 2}'}

# post PATH JSON [CURL OPTION...] prints the answer, or reports the refusal and fails.
post() {
  url=$gateway$1
  body=$2
  shift 2
  if ! answer=$(curl --silent --show-error --fail-with-body --globoff "$url" \
    --header 'Content-Type: application/json' --data-raw "$body" "$@"); then
    printf '%s\n' "$answer" >&2
    return 1
  fi
  printf '%s\n' "$answer"
}

echo '1. Get a salt' >&2
request=$(jq -n --arg app "$app" --arg path "$path" '{appCode: $app, path: $path}')
salt=$(post /api/sign/dynamic-salt-generate "$request")

echo '2. Trade it for a signature' >&2
# The order goes as it is, with the rest in headers: jq could respell its numbers.
signature=$(post /api/sign/generate "$order" \
  --header "Sign-appCode: $app" \
  --header "Sign-path: $path" \
  --header "Sign-dynamicSalt: $(printf '%s' "$salt" | jq -r .data.dynamicSalt)" \
  --header "Sign-dynamicSaltTime: $(printf '%s' "$salt" | jq -r .data.dynamicSaltTime)")

echo '3. Call the API' >&2
post "$path" "$order" \
  --header "Sign-appCode: $app" \
  --header "Sign-path: $path" \
  --header "Sign-time: $(printf '%s' "$signature" | jq -r .data.time)" \
  --header "Sign-sign: $(printf '%s' "$signature" | jq -r .data.sign)"
