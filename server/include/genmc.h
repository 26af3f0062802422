/* The `__VERIFIER_` calls need no header: see fenceline/verifier.h. */
#pragma once
#include <stdbool.h>
#pragma unmodelled __VERIFIER_hp_t __VERIFIER_hp_alloc __VERIFIER_hp_protect __VERIFIER_hp_clear \
  __VERIFIER_hp_free __VERIFIER_hp_retire __VERIFIER_helped_CAS __VERIFIER_helping_CAS \
  __VERIFIER_final_write __VERIFIER_final_CAS __VERIFIER_optional __VERIFIER_method_begin \
  __VERIFIER_method_end __VERIFIER_loop_begin __VERIFIER_spin_start __VERIFIER_spin_end \
  __VERIFIER_pbarrier __VERIFIER_atomic_begin __VERIFIER_atomic_end
