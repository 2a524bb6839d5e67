#!/bin/sh
# Runs the driver of a Golay decoder on a PicoRV32, in simulation, in the working folder.
# It needs Icarus Verilog, Clang with LLD, and `pip install pythondata-cpu-picorv32`.
set -eu
here=$(dirname "$0")
quadres generate golay --arch trellis --interval 160 --interface axi-lite --name golay -o ip >/dev/null
echo 'SECTIONS { . = 0; .text : { *(.text.start) *(.text*) *(.*data*) } }' > program.ld
clang --target=riscv32 -march=rv32i -Os -ffreestanding -nostdlib -fuse-ld=lld -mno-relax \
    -Wl,-T,program.ld -Wl,--oformat=binary -I ip "$here/main.c" -o program.bin
cpu=$(python -c 'import pythondata_cpu_picorv32 as cpu; print(cpu.data_file("picorv32.v"))')
iverilog -s system -o system "$here/system.v" ip/golay_axil.v "$cpu"
vvp -n system
