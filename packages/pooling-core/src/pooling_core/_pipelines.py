"""Numba's compiler, less the work that kernels do not need.

Numba optimises every function and turns it into machine code, and does both again in each caller.
For a function that is always inlined, only the last time counts. Numba has no setting for this, so
two of its private steps are overridden. Where a release lacks them, it compiles in its usual way.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelCode(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        """The passes over the whole module, which follow, repeat these."""


class _InlinedCode(_KernelCode):
    def _optimize_final_module(self) -> None:
        """Keep the code as it is for callers to link, and mark it so that none is emitted here."""
        if not hasattr(self, "_shared_module"):
            super()._optimize_final_module()
            return
        self._shared_module = self._final_module.clone()
        _set_linkage(self._shared_module, "linkonce_odr")
        _set_linkage(self._final_module, "available_externally")


def _set_linkage(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = linkage


class KernelPipeline(Compiler):
    code: Any = _KernelCode

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.code(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class InlinedPipeline(KernelPipeline):
    code = _InlinedCode
