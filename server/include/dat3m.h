/* The `__VERIFIER_` functions need no header: see fenceline/verifier.h. */
