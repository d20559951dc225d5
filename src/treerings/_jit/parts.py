"""Kernels that other kernels call.

numba gives each function a wrapper for Python and machine code of its own, and then optimises it
again inside every caller. A part has neither, so only the outermost kernel is optimised, once.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

# A change in what these classes do could crash the process, so only tested versions use them.
TESTED = (0, 61) <= numba.version_info.short <= (0, 68)
_Library: Any = getattr(codegen, "JITCodeLibrary", object)
_Compiler: Any = getattr(compiler, "Compiler", object)


class _Unfinished(_Library):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy for the callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # no machine code is made for it


class _Part(_Compiler):
    inline = False

    def define_pipelines(self) -> Any:
        # Set only now, these flags do not make numba compile `min` or `np.empty` once more.
        self.state.flags.no_cpython_wrapper, self.state.flags.forceinline = True, self.inline
        self.state.library = _Unfinished(self.state.targetctx.codegen(), "part")
        return super().define_pipelines()


class _InlinedPart(_Part):
    inline = True


def part(function: Any, options: dict[str, Any], inline: bool) -> Any:
    if not TESTED:
        return numba.njit(forceinline=inline, **options)(function)
    dispatcher = numba.njit(pipeline_class=_InlinedPart if inline else _Part, **options)(function)
    typed = dispatcher.get_call_template

    # A constant argument such as True would else have the function compiled again for it alone.
    def for_plain_types(arguments: Any, keywords: Any) -> Any:
        return typed(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = for_plain_types
    return dispatcher
