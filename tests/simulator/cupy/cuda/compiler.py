"""The real NVRTC, which needs no driver."""


class CompileException(Exception):
    pass


def nvrtc_version():
    from cuda.bindings import nvrtc

    return nvrtc.nvrtcVersion()[1:]


def compile_with_nvrtc(source, options, architecture):
    """PTX for "compute_XX" or a cubin for "sm_XX", and the compiler's log."""
    from cuda.bindings import nvrtc

    def fetch(get_size, get):
        buffer = bytearray(get_size(program)[1])
        get(program, buffer)
        return bytes(buffer)

    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"kernel.cu", 0, [], [])
    try:
        # The last two are what CuPy adds to every compilation.
        added = (f"-arch={architecture}", "-ftz=true", "--device-as-default-execution-space")
        flags = [flag.encode() for flag in (*options, *added)]
        (status,) = nvrtc.nvrtcCompileProgram(program, len(flags), flags)
        log = fetch(nvrtc.nvrtcGetProgramLogSize, nvrtc.nvrtcGetProgramLog).decode()
        if status != nvrtc.nvrtcResult.NVRTC_SUCCESS:
            raise CompileException(log)
        if architecture.startswith("sm_"):
            return fetch(nvrtc.nvrtcGetCUBINSize, nvrtc.nvrtcGetCUBIN), log
        return fetch(nvrtc.nvrtcGetPTXSize, nvrtc.nvrtcGetPTX).rstrip(b"\0"), log
    finally:
        nvrtc.nvrtcDestroyProgram(program)
