// A spinlock in the style of x86 kernels: a locked exchange to take it, a plain store to free it.
int held;

//@ implements lock.try_lock
bool try_acquire(void) { return xchg(&held, 1, acquire) == 0; }

//@ implements lock.lock
void acquire_lock(void) {
  while (!try_acquire());
}

//@ implements lock.unlock
void release_lock(void) {
  store(&held, 0, relaxed);
}
