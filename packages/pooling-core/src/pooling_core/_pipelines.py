"""Numba's compiler, less the work that kernels do not need.

Numba optimises every function and turns it into machine code, and does both again in each caller.
For a function that is always inlined, only the last time counts. Nor do kernels have reference
counts to prune, and one that is already compiled needs none of the compiler's tables. Numba has no
setting for any of this, so three of its private steps are overridden. Where a release lacks what
they use, it works in its usual way.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core import caching, codegen, compiler, runtime

_Library: Any = codegen.JITCodeLibrary
_Compiler: Any = compiler.Compiler
_Cache: Any = caching.FunctionCache
_runtime: Any = runtime


class _KernelCode(_Library):  # type: ignore[misc]
    def _optimize_functions(self, ll_module: Any) -> None:
        """The passes over the whole module, which follow, repeat these."""

    def _optimize_final_module(self) -> None:
        """With no loop unrolled: most run over a few stops or riders, and it slows them."""
        machine = getattr(self.codegen, "_tm", None)
        if machine is None:
            super()._optimize_final_module()
            return
        tuning = llvm.create_pipeline_tuning_options(3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(machine, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _InlinedCode(_KernelCode):
    def _optimize_final_module(self) -> None:
        """Keep the code as it is for callers to link, and mark it so that none is emitted here."""
        if not hasattr(self, "_shared_module"):
            _Library._optimize_final_module(self)
            return
        self._shared_module = self._final_module.clone()
        _set_linkage(self._shared_module, "linkonce_odr")
        _set_linkage(self._final_module, "available_externally")


def _set_linkage(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = linkage


class KernelPipeline(_Compiler):  # type: ignore[misc]
    code: Any = _KernelCode

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.code(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class InlinedPipeline(KernelPipeline):
    code = _InlinedCode


class KernelCache(_Cache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Start only the runtime, which machine code links to. A compiler loads its own tables."""
        try:
            _runtime.rtsys.initialize(target_context)
            with self._guard_against_spurious_io_errors():
                return self._load_overload(sig, target_context)
        except AttributeError:
            return super().load_overload(sig, target_context)
