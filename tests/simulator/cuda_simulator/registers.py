"""How many registers a kernel takes. PTX does not say, so NVIDIA's own assembler is asked."""

import functools
import hashlib
import json
import os
import re

from . import engine


def _assemble(ptx):
    from cuda.bindings import nvjitlink

    options = [f"-arch={re.search(r'target (sm_[0-9]+)', ptx)[1]}", "-Xptxas=-v", "-no-cache"]
    linker, text = nvjitlink.create(len(options), options), ptx.encode() + b"\0"
    try:
        nvjitlink.add_data(linker, nvjitlink.InputType.PTX, text, len(text), "kernels")
        nvjitlink.complete(linker)
        log = bytearray(nvjitlink.get_info_log_size(linker))
        nvjitlink.get_info_log(linker, log)
    finally:
        nvjitlink.destroy(linker)
    used = re.findall(r"entry function '(\w+)'.*?Used (\d+) registers", log.decode(), re.DOTALL)
    return {name: int(count) for name, count in used}


@functools.cache
def by_kernel(ptx):
    path = engine.cache_folder() / f"{hashlib.sha256(ptx.encode()).hexdigest()[:24]}.json"
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(_assemble(ptx)))
        draft.replace(path)
    return json.loads(path.read_text())
