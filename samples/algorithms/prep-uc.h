// PREP-UC (Coccimiglio, Brown and Ravi, SPAA 2022) makes any sequential object concurrent and
// persistent, without looking inside it. prep-buffered.fence and prep-durable.fence check it.
//
// Updates go into one circular log, which fixes their order. Each NUMA node has a replica of the
// object in DRAM, and brings it up to date by replaying the log. Two more replicas are persistent.
// A thread of their own replays the log into the active one, writes its whole cache back, and then
// swaps the two. So the stable one is always whole, and recovery starts from it.

// SETUP=1 has two nodes of one worker each. In SETUP=2 the workers share a node, so one can do the
// other's update. SETUP=3 has a shorter log and one more update, so that the log wraps.
#ifndef SETUP
#define SETUP 1
#endif
#ifndef PERIOD
#define PERIOD 1 // The paper's ε: the updates from one swap to the next.
#endif
#define BATCH (SETUP == 2 ? 2 : 1) // Its β: the workers of one node.
#define NODES (2 / BATCH)
#define LOG_SIZE (SETUP == 3 ? 3 : 4)

// Otherwise a full log could wait for the stable replica, whose turn comes only with more updates.
_Static_assert(LOG_SIZE >= PERIOD + BATCH - 1, "the log must hold all the updates between swaps");

// ---- The sequential object: a counter kept twice, in two cache lines.

struct object { _Alignas(64) long count; _Alignas(64) long copy; };
typedef long operation(struct object *object, long argument);
enum { TORN = -1 };

long counter_add(struct object *object, long amount) {
  long old = object->count;
  object->count = old + amount;
  object->copy += amount;
  return old;
}

long counter_get(struct object *object, long unused) {
  long count = object->count;
  return count == object->copy ? count : TORN;
}

// ---- The log and the replicas.

// A worker posts its update in its slot, and waits there for the response.
struct update { operation *run; long argument; int worker; };
struct slot { struct update update; long response; bool is_waiting; };

// An entry need not fit in one line. Indices only grow, and the sense of `full` flips each lap.
struct entry { struct update update; _Alignas(64) bool full; } entries[LOG_SIZE];
#define ENTRY(index) (&entries[(index) % LOG_SIZE])
#define FULL(index) ((index) / LOG_SIZE % 2 == 0)

long log_tail;                // The entries below it are reserved.
long completed_tail;          // Those below it are written, and may be replayed.
long log_min;                 // Every replica has had those below it, so they may be overwritten.
long flush_boundary = PERIOD; // No batch starts here or beyond until the next swap.

struct replica { struct object object; long tail; }; // It has had the entries below `tail`.

struct node {
  struct replica replica;
  int combiner, users; // A try-lock, and a reader-writer lock on the replica.
  struct slot slots[BATCH];
} nodes[NODES];

struct replica persistent[2];
int active;
#if BUG == 4
#define STABLE active
#else
#define STABLE (!active)
#endif

//@ transient nodes, log_tail, log_min, flush_boundary, done

// The steps in which the two versions differ.
void append(struct update *batch, long start, long end); // Fills the entries that were reserved.
void complete(long end);                                 // Raises `completed_tail` to `end`.
void catch_up(struct node *node, long end);              // Replays that far on a node's replica.
void recover_log(struct replica *recovered);             // Adds what the log has kept.

// A lock counts its readers.
enum { WRITER = -1 };
bool try_lock(int *lock) { return cas(lock, 0, WRITER, acquire) == 0; }
void write_lock(int *lock) { while (!try_lock(lock)) {} }
void unlock(int *lock) { store(lock, 0, release); }
void read_unlock(int *lock) { fetch_add(lock, -1, release); }

void read_lock(int *lock) {
  for (;;) {
    int readers = load(lock, relaxed);
    if (readers != WRITER && cas(lock, readers, readers + 1, acquire) == readers) return;
  }
}

// Applies the entries below `end`. On a node's replica, it also answers that node's workers.
void replay(struct replica *replica, long end, struct node *node) {
  long index = replica->tail;
  if (index >= end) return;
  for (; index < end; index++) {
    struct update update = ENTRY(index)->update;
    long response = update.run(&replica->object, update.argument);
    if (node != &nodes[update.worker / BATCH]) continue;
    struct slot *slot = &node->slots[update.worker % BATCH];
    slot->response = response;
    store(&slot->is_waiting, false, release);
  }
  store(&replica->tail, end, release);
}

// ---- The workers.

// Waits until the entries below `end` are free. A node may be behind only because its workers are
// idle, so the one that waits for it does its replaying.
void make_room(long end) {
  while (load(&log_min, acquire) + LOG_SIZE < end) {
    long lowest = end;
    int slowest = 0;
    for (int i = 0; i < NODES + 2; i++) {
      long tail = load(i < NODES ? &nodes[i].replica.tail : &persistent[i - NODES].tail, acquire);
      if (tail < lowest) lowest = tail, slowest = i;
    }
#if BUG == 6
    slowest = NODES + 2; // The listing counts the replicas, and forgets which was slowest.
#endif
    if (lowest + LOG_SIZE >= end) {
      store(&log_min, lowest, release);
      return;
    }
    if (slowest >= NODES) continue;
    long completed = load(&completed_tail, acquire);
    if (lowest < completed) catch_up(&nodes[slowest], completed);
  }
}

// The boundary is what limits the loss: the last batch to start is PERIOD - 1 past the last swap.
long reserve(int count) {
  for (;;) {
    long start = load(&log_tail, acquire);
#if BUG == 1 || BUG == 2
    if (load(&flush_boundary, acquire) < start) continue;
#else
    if (load(&flush_boundary, acquire) <= start) continue;
#endif
    if (cas(&log_tail, start, start + count, acq_rel) == start) return start;
  }
}

bool are_full(long start, long end) {
  for (long index = start; index < end; index++)
    if (load(&ENTRY(index)->full, acquire) != FULL(index)) return false;
  return true;
}

// Flat combining: the holder of a node's try-lock does all the updates that are posted there.
void combine(struct node *node) {
  struct update batch[BATCH];
  int count = 0;
  for (struct slot *slot = node->slots; slot < node->slots + BATCH; slot++)
    if (load(&slot->is_waiting, acquire)) batch[count++] = slot->update;
  if (count == 0) return;
  long start = reserve(count), end = start + count;
  make_room(end);
  append(batch, start, end);
  complete(end);
  catch_up(node, end);
}

long execute_update(operation *run, long argument) {
  struct node *node = &nodes[thread_id / BATCH];
  struct slot *slot = &node->slots[thread_id % BATCH];
  slot->update = (struct update){run, argument, thread_id};
  store(&slot->is_waiting, true, release);
  while (load(&slot->is_waiting, acquire)) {
    if (!try_lock(&node->combiner)) continue;
    combine(node);
    unlock(&node->combiner);
  }
  return slot->response;
}

// A read never enters the log. It needs only a replica that has had every completed update.
long execute_read(operation *run, long argument) {
  struct node *node = &nodes[thread_id / BATCH];
  long end = load(&completed_tail, acquire);
  if (load(&node->replica.tail, acquire) < end) catch_up(node, end);
  read_lock(&node->users);
  long response = run(&node->replica.object, argument);
  read_unlock(&node->users);
  return response;
}

// ---- The persistence thread, and recovery.

// The object's code is not ours to add flushes to, so the whole cache is written back.
void swap_replicas(void) {
#if BUG != 5
  wbinvd();
#endif
#if BUG == 1 || BUG == 3
  store(&flush_boundary, flush_boundary + PERIOD, release);
#endif
  active = STABLE;
  flush(&active);
#if BUG != 1 && BUG != 3
  store(&flush_boundary, flush_boundary + PERIOD, release);
#endif
}

bool done[2]; // By worker.

void persist_in_background(void) {
  for (;;) {
    struct replica *replica = &persistent[active];
    long end;
    while ((end = load(&completed_tail, acquire)) <= replica->tail)
      if (load(&done[0], acquire) && load(&done[1], acquire)) return;
    replay(replica, end, NULL);
    if (flush_boundary <= end) swap_replicas();
  }
}

// The indices carry on from where they were, so a crash in here finds nothing half reset.
//@ recovery
void recover(void) {
  struct replica recovered = persistent[STABLE];
  recover_log(&recovered);
  persistent[active] = recovered;
  for (int i = 0; i < NODES; i++) nodes[i].replica = recovered;
  long tail = log_min = log_tail = completed_tail = recovered.tail;
  for (long index = tail; index < tail + LOG_SIZE; index++) ENTRY(index)->full = !FULL(index);
  flush_boundary = tail + PERIOD;
  wbinvd();
}

// ---- The client. Each amount is a bit of its own, so a count tells which updates it has.

//@ implements counter.add
long add(long amount) { return execute_update(counter_add, amount); }

//@ implements counter.read
long get(void) { return execute_read(counter_get, 0); }

//@ thread a: add(1); add(2); if (SETUP == 3) add(8); store(&done[0], true, release);
//@ thread b: add(4); get(); store(&done[1], true, release);
//@ thread persister: persist_in_background();
//@ model px86
