#!/usr/bin/env python3
"""Counts the machine instructions of each kernel of a step, for x86-64. Unlike times, these do not depend on the host's noise.

Arguments that this script does not know, such as --set KEY=VALUE, go to `critcollapse bench`. It needs nm and objdump.
"""

import argparse
import json
import re
import sys
from pathlib import Path

from strong_scaling import output_of

# The names that the library of vector instructions has for them.
INSTRUCTION_SETS = {"avx512": "V4", "avx2": "V3"}
KINDS = {
    "instructions": r"",
    "arithmetic": r"^v(fn?m|mul|add|sub|div|sqrt|max|min)",
    "spills": r"^vmov\w+ +%.mm\d+,.*\(%rsp\)",
    "stack reads": r"\(%rsp\).*%.mm",
}


def machine_code(binary: str, symbols: str, body: int, instruction_set: str) -> list[tuple[int, str]]:
    """The addresses and instructions of a kernel."""
    name = rf"Body{body}>, [\w:\[\]]*Wide<[\w:\[\]]*{INSTRUCTION_SETS[instruction_set]}>"
    places = [(int(size, 16), int(start, 16)) for start, size in re.findall(rf"(?m)^(\w+) (\w+) .*{name}", symbols)]
    if not places:
        sys.exit(f"error: {binary} names no kernel for {instruction_set}. Build it with RUSTFLAGS unset.")
    size, start = max(places)
    span = [f"--start-address={start}", f"--stop-address={start + size}"]
    listing = output_of(["objdump", "--disassemble", "--no-show-raw-insn", *span, binary])
    return [(int(address, 16), text) for address, text in re.findall(r"(?m)^ *([0-9a-f]+):\t(.*)$", listing)]


def count(instructions: list[str], kind: str) -> int:
    return sum(re.search(KINDS[kind], instruction) is not None for instruction in instructions)


def loop_over_cells(code: list[tuple[int, str]]) -> list[str]:
    """The shortest loop that holds most of the arithmetic."""
    jumps = [(re.match(r"j\w+ +([0-9a-f]+) ", text), end) for end, text in code]
    loops = [[text for at, text in code if int(jump[1], 16) <= at <= end] for jump, end in jumps if jump]
    most = max(count(loop, "arithmetic") for loop in loops)
    return min((loop for loop in loops if 2 * count(loop, "arithmetic") > most), key=len)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--binary", default=str(Path(__file__).parent.parent / "target/release/critcollapse"))
    parser.add_argument("--simd", choices=INSTRUCTION_SETS, default="avx512")
    args, settings = parser.parse_known_args()
    report = json.loads(output_of([args.binary, "bench", "--json", "--steps", "1", *settings]))
    symbols = output_of(["nm", "--demangle", "--print-size", args.binary])

    print(f"{'for one vector of cells':25}" + "".join(f"{kind:>14}" for kind in ["flops", *KINDS]))
    totals = [0.0] * (1 + len(KINDS))
    for kernel in report["kernels"]:
        loop = loop_over_cells(machine_code(args.binary, symbols, kernel["body"], args.simd))
        counts = [kernel["flops"], *(count(loop, kind) for kind in KINDS)]
        print(f"{kernel['job']:25}" + "".join(f"{number:14}" for number in counts))
        share = kernel["calls_per_step"] / report["stages"]
        totals = [total + share * number for total, number in zip(totals, counts, strict=True)]
    print(f"{'a stage, on average':25}" + "".join(f"{total:14.0f}" for total in totals))


if __name__ == "__main__":
    main()
