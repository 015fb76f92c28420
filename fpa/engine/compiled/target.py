"""The processor and the system that machine code is made for."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import llvmlite.binding as llvm

ENTRY = "fpa_entry"  # the symbol that is called


@dataclass(frozen=True)
class Target:
    triple: str
    cpu: str
    features: str  # such as "+avx2,-avx512f"

    @property
    def width(self) -> int:
        """The doubles in a vector register."""
        return 8 if self._has("avx512f") else 4 if self._has("avx") else 2

    @property
    def has_fma(self) -> bool:
        """Whether it can fuse a product and a sum. If not, LLVM would call the C runtime's fma."""
        return self._has("fma") or self.triple.startswith(("aarch64", "arm64"))

    def machine(self) -> Any:
        target = llvm.Target.from_triple(self.triple)
        return target.create_target_machine(
            cpu=self.cpu,
            features=self.features,
            opt=3,
            reloc="static" if target.name.startswith("x86") else "default",
            codemodel="jitdefault",
            jit=True,
        )

    def _has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")


@cache
def host() -> Target:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not say
        features = ""
    return Target(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)
