/* The `__VERIFIER_` functions need no header: see fenceline/verifier.h. */
#pragma once
#include <stdbool.h>
#include <stdint.h>
#pragma unmodelled __VERIFIER_hp_t __VERIFIER_hp_alloc __VERIFIER_hp_protect __VERIFIER_hp_clear \
  __VERIFIER_hp_free __VERIFIER_hp_retire __VERIFIER_method_begin __VERIFIER_method_end \
  __VERIFIER_pbarrier __VERIFIER_palloc

/* These only license GenMC's reductions, so the code in them runs as written. */
#define __VERIFIER_optional(...) do { __VA_ARGS__; } while (0)
#define __VERIFIER_local_write __VERIFIER_optional
#define __VERIFIER_final_write __VERIFIER_optional
#define __VERIFIER_helped_CAS __VERIFIER_optional
#define __VERIFIER_helping_CAS __VERIFIER_optional
#define __VERIFIER_final_CAS(...) (__VA_ARGS__)
#define __VERIFIER_confirming_CAS __VERIFIER_final_CAS
#define __VERIFIER_confirming_read __VERIFIER_final_CAS
#define __VERIFIER_speculative_read __VERIFIER_final_CAS
