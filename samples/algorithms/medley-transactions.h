// Medley's transactions, shared by medley.fence and txmontage.fence.
//
// A transaction runs ordinary lock-free operations, but holds back the CAS at which each would
// take effect: that CAS leaves a pointer to the transaction's descriptor in the word instead of
// the new value. One CAS on the descriptor's status then decides them all. An operation that only
// reads leaves nothing behind, and its word is checked again just before that decision.

// Each change raises the count, so a word that looks the same has not been touched. While the
// count is odd, the value is a descriptor.
struct word { _Alignas(16) long value; long count; };

#define REPLACE(at, from, from_count, to, to_count) \
  (cas(at, ((struct word){from, from_count}), ((struct word){to, to_count}), seq_cst).count == (from_count))

// The low bits of a status. The others are a serial number, since descriptors are reused.
enum { PREPARING, READY, COMMITTED, ABORTED, STATES };
#define STATE(status) ((status) % STATES)
#define SERIAL(status) ((status) - STATE(status))

#define MOST 4
struct read { struct word *word; long count; };
struct write { struct word *word; long count, before, after; };
struct descriptor {
  long status;
  int read_count, write_count;
  struct read reads[MOST];
  struct write writes[MOST];
} descriptors[2];
#define OWNER(write) (&descriptors[((long)(write) - (long)descriptors) / sizeof(struct descriptor)])

// The rest of a transaction is its owner's alone.
struct cleanup { void (*run)(struct cleanup *); void *object; long key; };
_Thread_local struct descriptor *mine; // NULL outside a transaction
_Thread_local long preparing;         // The status that it began with
_Thread_local struct write *own_write; // The last that it has met
_Thread_local bool is_speculating;
_Thread_local struct cleanup cleanups[MOST];
_Thread_local int cleanup_count;

// Moves the status on, and returns it as it is now. The serial number keeps a late helper from
// deciding the owner's next transaction.
long advance(struct descriptor *d, long status, int state) {
  long next = SERIAL(status) + state, found = cas(&d->status, status, next, seq_cst);
  return found == status ? next : found;
}

bool reads_are_valid(struct descriptor *d) {
  for (int i = 0, n = d->read_count; i < n; i++) {
    long count = d->reads[i].count;
    struct word now = load(d->reads[i].word, seq_cst);
    // The paper's listing forgets that the transaction may itself have taken the word since.
    bool is_taken = now.count == count + 1 && OWNER(now.value) == d;
    if (now.count != count && !is_taken) return false;
  }
  return true;
}

// Gives a word its new value, or its old one back. If that has been done, the CAS fails.
void uninstall(struct word *word, long count, struct write *w, long status) {
  REPLACE(word, (long)w, count, STATE(status) == COMMITTED ? w->after : w->before, count + 1);
}

void uninstall_all(struct descriptor *d, long status) {
  for (struct write *w = d->writes, *end = w + d->write_count; w < end; w++)
    uninstall(w->word, w->count + 1, w, status);
}

// Nobody waits for a transaction in the way: it is aborted, or helped if it is ready to commit.
void finalize(struct word *word, long count, struct write *w) {
  struct descriptor *d = OWNER(w);
  long status = load(&d->status, seq_cst), serial = SERIAL(status);
  if (load(word, seq_cst).count != count) return; // `status` may be a later transaction's.
  if (status == serial + PREPARING) status = advance(d, status, ABORTED);
  if (status == serial + READY) status = advance(d, status, reads_are_valid(d) ? COMMITTED : ABORTED);
#if BUG == 2
  // As printed, it goes by whatever the descriptor holds by now. One entry is enough to show that.
  status = load(&d->status, seq_cst);
  uninstall(w->word, w->count + 1, w, status);
#else
  if (SERIAL(status) == serial) uninstall(word, count, w, status);
#endif
}

// The value as this thread should see it, and the count, which is odd if the value is its own.
struct word nbtc_load(struct word *word) {
  for (;;) {
    struct word seen = load(word, seq_cst);
    if (seen.count % 2 == 0) return seen;
    struct write *w = (struct write *)seen.value;
    if (OWNER(w) == mine) {
      // What follows depends on a write that may yet be undone, so it must be held back too.
      is_speculating = true;
      own_write = w;
      return (struct word){w->after, seen.count};
    }
    finalize(word, seen.count, w);
  }
}

void add_to_read_set(struct word *word, struct word seen) {
  if (!mine || seen.count % 2 == 1) return;
  mine->reads[mine->read_count] = (struct read){word, seen.count};
  mine->read_count++;
}

// A CAS that only tidies up after some finished operation is not held back.
bool nbtc_cas(struct word *word, long expected, long desired, bool linearizes) {
  for (;;) {
    struct word seen = nbtc_load(word);
    if (seen.value != expected) return false;
    if (!mine || !(linearizes || is_speculating)) {
      if (REPLACE(word, expected, seen.count, desired, seen.count + 2)) return true;
    } else if (seen.count % 2 == 1) {
      own_write->after = desired; // It keeps the first old value and count.
      return true;
    } else {
      struct write *w = &mine->writes[mine->write_count];
      *w = (struct write){word, seen.count, expected, desired};
      if (!REPLACE(word, expected, seen.count, (long)w, seen.count + 1)) continue;
      mine->write_count++;
      return true;
    }
  }
}

void start_operation(void) { is_speculating = false; }

// What an operation does after it has taken effect must wait for the commit.
void add_to_cleanups(struct cleanup cleanup) {
  if (mine) cleanups[cleanup_count++] = cleanup;
  else cleanup.run(&cleanup);
}

void tx_begin(void) {
  mine = &descriptors[thread_id];
  // The serial number goes first, so that a helper who sees the sets change sees that too.
  preparing += STATES;
  store(&mine->status, preparing, release);
  mine->read_count = mine->write_count = cleanup_count = 0;
}

// Returns whether the transaction has committed.
bool tx_end(void) {
  struct descriptor *d = mine;
  long outcome = advance(d, preparing, READY);
  if (STATE(outcome) == READY) outcome = advance(d, outcome, reads_are_valid(d) ? COMMITTED : ABORTED);
  uninstall_all(d, outcome);
  mine = NULL;
  if (STATE(outcome) == ABORTED) return false;
  for (int i = 0; i < cleanup_count; i++) cleanups[i].run(&cleanups[i]);
  return true;
}
