#include <cassert>
#include <functional>
#include <memory>

template <class F> int applied(F function, int value) { return function(value); }
int negated(int value) { return -value; }

struct Account {
  int balance = 10;
  int add(int amount) { return balance += amount; }
  auto adder() {
    return [this](int amount) { return add(amount) + balance; };
  }
  auto snapshot() {
    return [*this] { return balance; };
  }
};

int main() {
  int a = 1, b = 2;
  auto byValue = [=] { return a + b; };
  auto byReference = [&] { return a + b; };
  auto mixed = [&, a](int more) { b += a + more; };
  a = 10;
  mixed(1);
  assert(byValue() == 3 && byReference() == 14);

  auto counter = [count = 0]() mutable { return ++count; };
  counter();
  auto copy = counter;
  assert(counter() == 2 && counter() == 3 && copy() == 2);

  auto nested = [&](int x) { return [&, x] { return x + a; }(); };
  auto generic = [&](auto x, auto... rest) { return x + a + int(sizeof...(rest)); };
  int (*plain)(int) = [](int x) { return 2 * x; };
  assert(nested(1) == 11 && generic(1L, 0, 0) == 13 && plain(4) == 8);
  assert(applied([b](int x) { return x * b; }, 3) == 12 && applied(negated, 3) == -3);

  Account account;
  auto before = account.snapshot();
  assert(account.adder()(5) == 30 && before() == 10);

  auto owner = [box = std::make_unique<int>(6)] { return *box; };
  auto heir = std::move(owner);
  assert(heir() == 6);

  std::function<int(int)> function;
  assert(!function);
  function = [&](int x) { return x + a; };
  auto second = function;
  function = negated;
  assert(function(1) == -1 && second(1) == 11);
  assert(std::invoke(&Account::add, account, 1) == 16 && std::invoke(&Account::add, &account, 1) == 17);
}
