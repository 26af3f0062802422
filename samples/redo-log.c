// A redo log makes two writes all or nothing: record, seal, carry out.
// One drain is missing. Click the lens above the last line to see the crash,
// then try the quick fix on the squiggle (Ctrl+.).
// Expect: missing-persist-fence
#include <libpmem.h>

int primary = 1, standby = 2;

struct { int primary, standby; } redo;
int sealed;

//@ recovery
void replay(void) {
  if (!sealed) return;
  primary = redo.primary;
  standby = redo.standby;
  pmem_flush(&primary, sizeof primary);
  pmem_flush(&standby, sizeof standby);
  pmem_drain();
  sealed = 0;
  pmem_persist(&sealed, sizeof sealed);
}

//@ thread
void swap_roles(void) {
  redo.primary = standby;
  redo.standby = primary;
  pmem_flush(&redo, sizeof redo);
  sealed = 1;
  pmem_persist(&sealed, sizeof sealed);
  replay();
}

//@ after crash: primary + standby == 3
