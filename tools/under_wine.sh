#!/usr/bin/env bash
# Install quadres into a Windows Python under Wine, and run the main commands there.
# It needs Debian's wine, wine64, clang and lld, and micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."
bin=$PWD/.venv/bin work=$PWD/build/wine
for tool in wine clang lld-link micromamba; do
    command -v $tool >/dev/null || { echo "$tool is missing" >&2; exit 2; }
done
export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml='
mkdir -p "$work"

if [ ! -e "$work/python/python.exe" ]; then
    micromamba create --quiet --yes --platform win-64 -c conda-forge -p "$work/python" python=3.12
    rm "$work/python/DLLs/_wmi.pyd"  # Wine cannot serve its queries, and Python does without it.
    wine winecfg -v win10
fi
# Wine 8 lacks the library from which wasmtime takes random numbers. This one forwards that call.
clang --target=x86_64-windows -c -x c /dev/null -o "$work/empty.obj"
lld-link /dll /noentry /export:ProcessPrng=advapi32.SystemFunction036 "$work/empty.obj" \
    /out:"$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
packages=$work/python/Lib/site-packages
"$bin/python" -m pip install --quiet uv
"$bin/uv" pip install --quiet --target "$packages" --python-platform windows --python-version 3.12 \
    --reinstall-package quadres .
# uv may pick the wheel of wasmtime that has no library.
wasmtime=$(basename "$packages"/wasmtime-*.dist-info .dist-info)
"$bin/python" -m pip install --quiet --upgrade --no-deps --platform win_amd64 --only-binary :all: \
    --target "$packages" "${wasmtime/-/==}"

export WINEPATH=$work/python/Library/bin
# Wine needs pipes on all three standard streams.
quadres() { cat | wine "$work/python/python.exe" -P -m quadres "$@" 2> >(cat >&2) | tr -d '\r'; }
rm -rf "$work/run" && mkdir "$work/run" && cd "$work/run"
exec </dev/null
set -x

quadres generate rs-15-11 --name rs -o windows
"$bin/quadres" generate rs-15-11 --name rs -o linux
diff -r windows linux
quadres verify 7 --words 20 | grep PASS
quadres prove 7 --arch parallel | grep PASS
echo 0x6bca3c | quadres decode golay | grep 0xabc,0xabc23c,3,ok
quadres fer golay --decoder hard --ebn0 3:4 --min-errors 50 -o resumed.csv
quadres fer golay --decoder hard --ebn0 3:4 -o resumed.csv > resumed.txt
"$bin/quadres" fer golay --decoder hard --ebn0 3:4 | diff - resumed.txt
quadres plot resumed.csv -o fer.png
test -s fer.png
echo "All commands ran under Wine."
