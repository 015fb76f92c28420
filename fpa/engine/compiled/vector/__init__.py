"""From a program's source to LLVM's vector instructions. Only the compiler imports this."""
