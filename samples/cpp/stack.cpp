// Treiber's stack. A popped node is kept until the stack ends, since another `pop` may still be
// reading it.
//
// Expect: holds
// With BUG=1: data-race, memory-error -- the node is published with no release
// With BUG=2: memory-error (no repair) -- `pop` deletes its node at once
#include <atomic>
#include <cassert>
#include <optional>
#include <thread>

//@ model rc11

template <class T> class Stack {
  struct Node {
    T value;
    Node *next = nullptr;
    Node *nextRetired = nullptr;
  };

  std::atomic<Node *> top{nullptr}, retired{nullptr};

public:
  ~Stack() {
    while (pop()) {
    }
    while (Node *node = retired.load()) {
      retired = node->nextRetired;
      delete node;
    }
  }

  void push(T value) {
    Node *node = new Node{value, top.load(std::memory_order_relaxed)};
#if BUG == 1
    while (!top.compare_exchange_weak(node->next, node, std::memory_order_relaxed)) {
#else
    while (!top.compare_exchange_weak(node->next, node, std::memory_order_release)) {
#endif
    }
  }

  std::optional<T> pop() {
    Node *node = top.load(std::memory_order_acquire);
    while (node && !top.compare_exchange_weak(node, node->next, std::memory_order_acquire)) {
    }
    if (!node)
      return std::nullopt;
    T value = node->value;
#if BUG == 2
    delete node;
#else
    node->nextRetired = retired.exchange(node, std::memory_order_relaxed);
#endif
    return value;
  }
};

void pushThenPop(Stack<int> &stack, int value, int &result) {
  stack.push(value);
  result = *stack.pop();
}

int main() {
  Stack<int> stack;
  int first, second;
  std::thread a(pushThenPop, std::ref(stack), 1, std::ref(first));
  std::thread b(pushThenPop, std::ref(stack), 2, std::ref(second));
  a.join();
  b.join();
  assert(first + second == 3);
}
