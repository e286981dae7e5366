"""Prepares decoded PTX for the interpreter: the order of its blocks, and few registers."""

import heapq
from dataclasses import dataclass, field

VALUE_SOURCES = ("a", "b", "c", "e")


@dataclass
class Instruction:
    """Registers are names such as "%r3", constants are ints, and predicates are Predicates."""

    op: str
    line: int = 0
    mode: str = "PLAIN"
    bits: int = 64
    is_signed: bool = False
    source_bits: int = 64
    is_shared: bool = False
    vector_bytes: int = 0
    is_cached: bool = False
    acquires: bool = False
    releases: bool = False
    guard: object = None
    guard_negated: bool = False
    d: object = None
    d_predicate: object = None
    a: object = 0
    b: object = 0
    c: object = 0
    e: object = 0
    offset: object = 0  # For a branch, its target Block until the code is laid out.


@dataclass(frozen=True)
class Predicate:
    index: int


@dataclass(eq=False)
class Block:
    """Ends in branches that name all of its successors."""

    code: list = field(default_factory=list)

    def branches(self):
        return [instruction for instruction in self.code if instruction.op == "BRA"]

    def successors(self):
        return [branch.offset for branch in self.branches()]


def _postorder(starts, neighbours, allowed):
    seen, order = set(), []
    for start in starts:
        stack = [] if start in seen else [(start, iter(neighbours(start)))]
        seen.add(start)
        while stack:
            following = next((b for b in stack[-1][1] if b in allowed and b not in seen), None)
            if following is None:
                order.append(stack.pop()[0])
            else:
                seen.add(following)
                stack.append((following, iter(neighbours(following))))
    return order


def order_blocks(blocks):
    """A topological order in which each loop stays together and goes round only at its end.

    Then lanes that run ahead always stop where the others will join them.
    """
    forward = _postorder(blocks[:1], Block.successors, set(blocks))[::-1]
    predecessors = {block: [] for block in blocks}
    for block in blocks:
        for successor in block.successors():
            predecessors.get(successor, []).append(block)
    left, ordered = set(forward), []
    for head in forward:
        if head not in left:
            continue
        loop = set(_postorder([head], predecessors.get, left))
        left -= loop
        back_edges = [b for block in loop for b in block.branches() if b.offset is head]
        if not back_edges:
            ordered.append(head)
            continue
        latch = Block([Instruction("BRA", offset=head)])
        for branch in back_edges:
            branch.offset = latch
        ordered += [*order_blocks([block for block in forward if block in loop]), latch]
    return ordered


def lay_out(blocks):
    """One list of instructions, in which a branch's offset is its target's position."""
    starts, code = {}, []
    for block in blocks:
        starts[block] = len(code)
        code += block.code
    for position, instruction in enumerate(code):
        if instruction.op == "BRA":
            instruction.offset = starts[instruction.offset]
            if instruction.offset == position + 1:
                instruction.op = "NOP"
    return code


def assign_registers(code, first):
    """Numbers the registers from `first`. Those whose lives do not overlap share a number."""
    lives = {}
    for position, instruction in enumerate(code):
        for name in (getattr(instruction, slot) for slot in (*VALUE_SOURCES, "d")):
            if isinstance(name, str):
                lives.setdefault(name, [position, position])[1] = position
    # A value that is used in a loop and also lives outside it must last for the whole loop.
    for end, instruction in enumerate(code):
        if instruction.op == "BRA" and (start := instruction.offset) <= end:
            for life in lives.values():
                if life[0] < start <= life[1] or life[0] <= end < life[1]:
                    life[:] = min(life[0], start), max(life[1], end)
    numbers, busy, free, count = {}, [], [], first
    for name, (start, end) in sorted(lives.items(), key=lambda item: item[1]):
        while busy and busy[0][0] < start:
            free.append(heapq.heappop(busy)[1])
        if not free:
            free.append(count)
            count += 1
        numbers[name] = free.pop()
        heapq.heappush(busy, (end, numbers[name]))
    return numbers, count
