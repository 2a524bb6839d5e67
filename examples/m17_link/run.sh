#!/bin/sh
# A bit-serial M17 link: generates the encoder and an ML decoder, and simulates link.v around them.
# It needs Icarus Verilog, and writes to the folder m17_link_build.
set -e
quadres generate m17 --arch trellis --beat 1 --framed --id-bits 2 --message-only \
    --name lich -o m17_link_build >/dev/null
iverilog -o m17_link_build/link "$(dirname "$0")/link.v" m17_link_build/lich_??coder.v
vvp -n m17_link_build/link
