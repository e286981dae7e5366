"""Decodes the subset of PTX that our kernels and CuPy's simple ones use.

Anything else is an error, never a guess.
"""

import re
from dataclasses import dataclass, fields, replace

import numpy as np

from . import engine
from .counts import SimulatorError
from .layout import Block, Instruction, Predicate, assign_registers, lay_out, order_blocks


def _enum(name):
    text = (engine.SOURCES / "program.h").read_text()
    members = re.findall(r"\w+", re.search(rf"enum {name}\b[^{{]*{{([^}}]*)", text)[1])
    return {member: number for number, member in enumerate(members)}


OPS, MODES, SPECIALS = _enum("Op"), _enum("Mode"), _enum("Special")
_DISCARDED = len(SPECIALS)  # The register for results that nothing reads.
_FALSE, _TRUE = Predicate(0), Predicate(1)
_SIMPLE = re.compile(
    r"mov|add|sub|div|rem|min|max|neg|abs|and|or|xor|not|shl|shr|popc|clz|brev|bfe|bfi|prmt|selp"
    r"|activemask|mul\.(lo|hi|wide)|mad\.(lo|wide)|bfind(\.shiftamt)?|shf\.[lr]\.wrap"
)
_MEMORY_HINTS = {
    "volatile",
    "relaxed",
    "acquire",
    "release",
    "acq_rel",
    "gpu",
    "sys",
    "cta",
    "nc",
    "ca",
    "global",
    "shared",
    "v2",
    "v4",
}
_UNSIGNED_TESTS = {"lo": "lt", "ls": "le", "hi": "gt", "hs": "ge"}
_ENTRY = re.compile(r"\.entry (\w+)\(([^)]*)\)[^{]*\{(.*?)^\}", re.DOTALL | re.MULTILINE)
_VARIABLE = r"(?:\.align (\d+) )?\.[a-z](\d+) (?:\.ptr )?(?:\.global )?(?:\.align \d+ )?([\w$]+)"


@dataclass(frozen=True)
class Special:
    index: int


def _variables(text, space):
    """Each variable's (offset, size), and the size of them all."""
    table, end = {}, 0
    for align, bits, name, count in re.findall(rf"\.{space} {_VARIABLE}(?:\[(\d+)\])?", text):
        start = end + -end % int(align or int(bits) // 8)
        table[name] = (start, int(bits) // 8 * int(count or 1))
        end = sum(table[name])
    return table, end + -end % 8


def _unshadowed(body):
    """Renames the predicates that a scope declares, since they may hide the kernel's own."""

    def rename(scope):
        return re.sub(r"%p(\d+)\b", r"%scoped\1", scope[0])

    return re.sub(r"\{\s*\.reg\s+\.pred\s+%p\d+;[^}]*\}", rename, body)


class Entry:
    """One kernel, ready to run."""

    def __init__(self, ptx, name):
        found = next((match for match in _ENTRY.finditer(ptx) if match[1] == name), None)
        if found is None:
            raise SimulatorError(f"the module has no kernel {name}")
        self.name, self.ptx = name, ptx
        self.parameters, self.parameter_bytes = _variables(found[2], "param")
        module_scope = "\n".join(re.findall(r"^\.shared .*", ptx, re.MULTILINE))
        self._shared, static_bytes = _variables(module_scope + found[3], "shared")
        self.shared_bytes = static_bytes + -static_bytes % 16
        for name in re.findall(r"^\.extern \.shared .* ([\w$]+)\[\]", ptx, re.MULTILINE):
            self._shared[name] = (self.shared_bytes, 0)  # The launch gives its size.
        self._predicates, self._labels = {}, {}
        body = _unshadowed(found[3])
        self._predicate_names = set(re.findall(r"\.reg\s+\.pred\s+(%?\w+);", body))
        blocks = self._parse(body, ptx.count("\n", 0, found.start(3)) + 1)
        self._encode(lay_out(order_blocks(blocks)))

    def _parse(self, body, first_line):
        blocks = [Block()]

        def continue_in(block):
            last = blocks[-1].code[-1] if blocks[-1].code else None
            if last is None or last.op not in ("BRA", "RET") or last.guard != _TRUE:
                blocks[-1].code.append(Instruction("BRA", guard=_TRUE, offset=block))
            blocks.append(block)

        for line, text in enumerate(body.split("\n"), first_line):
            for statement in text.split("//")[0].split(";"):
                statement = statement.strip().lstrip("{} \t")
                if statement.endswith(":"):
                    continue_in(self._labels.setdefault(statement[:-1], Block()))
                elif statement and not statement.startswith(
                    (".reg", ".shared", ".pragma", ".loc ")
                ):
                    blocks[-1].code += self._decode(statement, line)
                    if blocks[-1].code[-1].op in ("BRA", "RET"):
                        continue_in(Block())
        blocks[-1].code.append(Instruction("RET"))
        return blocks

    def _operand(self, text):
        if re.fullmatch(r"%p\d+", text) or text in self._predicate_names:
            return self._predicates.setdefault(text, Predicate(len(self._predicates) + 2))
        if (special := text.removesuffix(".x")[1:].upper()) in SPECIALS:
            return Special(SPECIALS[special])
        if re.fullmatch(r"%(tid|ctaid)\.[yz]", text):
            return 0
        if re.fullmatch(r"%n(tid|ctaid)\.[yz]", text):
            return 1
        if text in self._shared:
            return self._shared[text][0]
        if re.fullmatch(r"%(r[sd]?|fd?)\d+|te?mp|_", text):
            return text
        if re.fullmatch(r"0[fd][0-9A-F]+", text):
            return int(text[2:], 16)
        return int(text.removesuffix("U"), 0) % 2**64

    def _condition(self, text):
        operand = self._operand(text)
        return operand if isinstance(operand, Predicate) else _TRUE if operand else _FALSE

    def _decode(self, statement, line):
        match = re.fullmatch(r"(?:@(!?)(\S+)\s+)?(\S+)\s*(.*)", statement)
        negated, guard, opcode, rest = match.groups()
        types = re.findall(r"\.([bsuf])(8|16|32|64)\b", opcode)
        base = Instruction("NOP", line, guard_negated=bool(negated))
        base.guard = self._operand(guard) if guard else _TRUE
        if types:
            base.bits, base.source_bits = int(types[0][1]), int(types[-1][1])
            base.is_signed = types[-1][0] == "s"
        stem = re.sub(r"\.[bsuf](8|16|32|64)\b", "", opcode)
        try:
            texts, kinds = re.findall(r"\{[^}]*\}|[^,\s]+", rest), "".join(t[0] for t in types)
            if "f" in kinds and stem.split(".")[0] not in ("ld", "st", "mov", "selp"):
                decoded = self._real_instruction(base, stem, kinds, texts)
            else:
                decoded = self._instructions(base, stem, texts)
            if all(one.op in OPS and one.mode in MODES for one in decoded):
                return decoded
        except (ValueError, KeyError):
            pass
        raise SimulatorError(f"{self.name}: unknown opcode or operand: {statement}")

    def _instructions(self, base, stem, texts):
        def make(op, slots="", **extra):
            operands = zip(slots.split(), texts, strict=False)
            values = {slot: self._operand(text) for slot, text in operands if slot != "-"}
            return [replace(base, op=op, **values, **extra)]

        words = stem.split(".")
        if words[0] in ("ld", "st", "atom", "red"):
            return self._memory(base, words, texts)
        if stem == "mov" and "{" in "".join(texts):
            return self._halves(base, texts)
        if words[-1] == "pred" and len(words) == 2:
            sources = dict(zip("ab", map(self._condition, texts[1:]), strict=False))
            return make(f"PRED_{words[0].upper()}", "d_predicate", **sources)
        if _SIMPLE.fullmatch(stem):
            op = stem.removesuffix(".shiftamt").removesuffix(".wrap").replace(".", "_").upper()
            return make(op, "d a b c e", mode="SHIFTAMT" if "shiftamt" in words else "PLAIN")
        if stem in ("cvt", "cvta.to.global", "cvta.global"):
            return self._conversion(make("CVT", "d a")[0])
        if words[0] == "setp" and len(words) == 2:
            return make("SETP", "d_predicate a b", mode=_UNSIGNED_TESTS.get(*words[1:] * 2).upper())
        if words[:2] == ["shfl", "sync"]:
            texts[0], _, in_range = texts[0].partition("|")
            in_range = self._operand(in_range) if in_range else _FALSE
            return make("SHFL", "d a b c e", mode=words[2].upper(), d_predicate=in_range)
        if words[:2] == ["vote", "sync"]:
            result = "d" if words[2] == "ballot" else "d_predicate"
            return make("VOTE", f"{result} - e", mode=words[2].upper(), a=self._condition(texts[1]))
        if words[:2] == ["bar", "red"]:
            result = "d" if words[2] == "popc" else "d_predicate"
            return make(
                "BARRIER", result, mode=f"M_{words[2].upper()}", a=self._condition(texts[2])
            )
        if words[0] == "bra":
            return make("BRA", offset=self._labels.setdefault(texts[0], Block()))
        if words[0] == "nanosleep":
            return make("NOP")
        if words[0] in ("membar", "fence"):
            return make("NOP" if "cta" in words else "FENCE")
        if stem in ("bar.sync", "barrier.sync") and len(texts) == 1:
            return make("BARRIER", a=_FALSE)
        others = {"match.any.sync": ("MATCH", "d a e"), "bar.warp.sync": ("SYNC_WARP", "e")}
        others |= {"ret": ("RET",), "exit": ("RET",), "trap": ("TRAP",)}
        return make(*others[stem])

    def _real_instruction(self, base, stem, kinds, texts):
        name, *modifiers = (word for word in stem.split(".") if word not in ("rn", "ftz"))
        (mode,) = modifiers or ["plain"]
        op, slots = f"F_{name.upper()}", ("d", "a", "b", "c")
        if name == "cvt":
            op, base.is_signed = (
                {"ff": "F_TO_F", "sf": "F_TO_I", "uf": "F_TO_I"}.get(kinds, "I_TO_F"),
                "s" in kinds,
            )
        elif name == "setp":
            slots, base.is_signed = ("d_predicate", "a", "b"), mode[-1] == "u" or mode == "nan"
            mode = {"num": "all", "nan": "plain"}.get(mode, mode.removesuffix("u"))
        values = dict(zip(slots, map(self._operand, texts), strict=False))
        return [replace(base, op=op, mode=mode.upper(), **values)]

    @staticmethod
    def _conversion(instruction):
        if instruction.bits < _width(instruction.d):
            raise ValueError("a result narrower than its register")
        return [instruction]

    def _halves(self, base, texts):
        if texts[1].startswith("{"):
            low, high = map(self._operand, _elements(texts[1]))
            return [replace(base, op="PACK", d=texts[0], a=low, b=high)]
        (low, high), whole, half = _elements(texts[0]), self._operand(texts[1]), base.bits // 2
        return [
            replace(base, op="MOV", bits=half, d=low, a=whole),
            replace(base, op="SHR", d=high, a=whole, b=half),
        ]

    def _memory(self, base, words, texts):
        address = texts[0] if words[0] in ("st", "red") else texts[1]
        name, _, offset = address.strip("[]").partition("+")
        base.offset, base.is_shared = int(offset or 0), "shared" in words
        modifiers = [word for word in words[1:] if word not in _MEMORY_HINTS]
        base.is_cached = not {"volatile", "gpu", "sys"} & set(words)
        base.acquires = not base.is_cached and bool({"acquire", "acq_rel"} & set(words))
        base.releases = not base.is_cached and bool({"release", "acq_rel"} & set(words))
        if words[0] in ("atom", "red"):
            (mode,) = modifiers
            sources = texts[texts.index(address) + 1 :]
            values = dict(zip("bc", map(self._operand, sources), strict=False))
            base.d = texts[0] if words[0] == "atom" else None
            base.vector_bytes = base.source_bits // 8
            return [
                replace(base, op="ATOM", mode=f"M_{mode.upper()}", a=self._operand(name), **values)
            ]
        if words[:3] == ["ld", "relaxed", "gpu"]:
            base.mode = "POLL"
        if modifiers == ["param"] and words[0] == "ld":
            base.op, base.offset = "LD_PARAM", base.offset + self.parameters[name][0]
        elif modifiers:
            raise KeyError(modifiers[0])
        else:
            base.op, base.a = words[0].upper(), self._operand(name)
        # A vector access becomes one instruction for each element. The first is counted for all.
        elements = _elements(texts[base.op == "ST"])
        return [
            replace(
                base,
                vector_bytes=0 if i else len(elements) * base.source_bits // 8,
                offset=base.offset + i * base.source_bits // 8,
                **({"b": self._operand(t)} if base.op == "ST" else {"d": t, "bits": _width(t)}),
            )
            for i, t in enumerate(elements)
        ]

    def _encode(self, code):
        registers, register_count = assign_registers(code, _DISCARDED + 1)
        constants = {}

        def number(instruction, slot):
            value = getattr(instruction, slot)
            if slot in ("op", "mode"):
                return (OPS if slot == "op" else MODES)[value]
            if value is None:
                return {"guard": _TRUE.index, "d": _DISCARDED, "d_predicate": _FALSE.index}[slot]
            if isinstance(value, (Predicate, Special)):
                return value.index
            if isinstance(value, str):
                return registers[value]
            return ~constants.setdefault(value, len(constants)) if len(slot) == 1 else value

        slots = [f.name for f in fields(Instruction) if f.name != "line"] + ["line"]
        self._code = np.array([[number(one, slot) for slot in slots] for one in code], np.int64)
        self._constants = np.array(list(constants), np.uint64)
        sizes = (len(constants), register_count, len(self._predicates) + 2, self.shared_bytes)
        self.program = engine.Program(self._code.ctypes.data, self._constants.ctypes.data, *sizes)


def _elements(text):
    return re.findall(r"[^{},\s]+", text)


def _width(register):
    return 64 if register.startswith(("%rd", "%fd")) else 16 if register.startswith("%rs") else 32
