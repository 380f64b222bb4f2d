#!/bin/sh
# Tries an installed package as a new user would, outside the checkout and with no compiler on the
# path. The arguments are the command that starts its Python. REPORT=1 also writes the page.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp -R "$(dirname "$0")/../examples/town" "$folder"
cd "$folder"

env PATH=/nowhere "$@" -m unfairloc --version
env PATH=/nowhere "$@" -m unfairloc solve town/scenario.toml --output town.json \
    ${REPORT:+--report town.html}
env PATH=/nowhere "$@" -m unfairloc generate city 12 --seed 1 --output market.json
env PATH=/nowhere "$@" -m unfairloc solve market.json --output city.json
env PATH=/nowhere "$@" -m unfairloc verify market.json city.json

grep -q '"status": *"optimal"' town.json
grep -q '"status": *"optimal"' city.json
[ -z "${REPORT:-}" ] || grep -q '</html>' town.html
echo "The smoke test passed."
