// An internal binary search tree on PathCAS, shared by pathcas-bst.fence and pathcas-avl.fence.
//
// Each operation is the sequential one, with three habits. It visits a node before reading it. It
// plans its stores instead of making them, and plans a new version for each node that it changes.
// Then it commits, which fails if any visited node has changed, and if so it starts again.
// Here a commit is one hardware transaction; pathcas.fence has the lock-free way.
struct node { long version, key, value, height; struct node *child[2]; };

// A version grows by 2 with each change. Its low bit says that the node has been removed.
enum { REMOVED = 1, CHANGED = 2 };
enum { LEFT, RIGHT };

// The tree hangs to the left of a key above all others.
struct node root = {.key = 1000};

struct plan {
  int visits, changes;
  struct { struct node *node; long version; } visited[16];
  struct { long *word, val; } changed[14];
};

void visit(struct plan *plan, struct node *node) {
  plan->visited[plan->visits].node = node;
  plan->visited[plan->visits++].version = load(&node->version, acquire);
}

// The word's node has been visited, so its version vouches for the old value.
void add(struct plan *plan, void *word, long val) {
  plan->changed[plan->changes].word = word;
  plan->changed[plan->changes++].val = val;
}

void add_version(struct plan *plan, struct node *node, long step) {
  int i = 0;
  while (plan->visited[i].node != node) i++;
  add(plan, &node->version, plan->visited[i].version + step);
}

void add_link(struct plan *plan, struct node *parent, int side, struct node *child) {
  add(plan, &parent->child[side], (long)child);
}

bool validate(struct plan *plan) {
  for (int i = 0; i < plan->visits; i++) {
    long version = plan->visited[i].version;
    if (version & REMOVED || load(&plan->visited[i].node->version, acquire) != version) return false;
  }
  return true;
}

bool commit(struct plan *plan) {
  while (xbegin() != ~0u);
  bool is_valid = validate(plan);
  for (int i = 0; is_valid && i < plan->changes; i++) *plan->changed[i].word = plan->changed[i].val;
  xend();
  return is_valid;
}

// Where a key is, or would be: `node` is that child of `parent`, and may be null.
struct place { struct node *parent; int side; struct node *node; };

struct place below(struct plan *plan, struct node *parent, int side) {
  struct node *node = load(&parent->child[side], acquire);
  if (node) visit(plan, node);
  return (struct place){parent, side, node};
}

struct place start(struct plan *plan) {
  plan->visits = plan->changes = 0;
  visit(plan, &root);
  return below(plan, &root, LEFT);
}

struct place search(struct plan *plan, long key) {
  struct place at = start(plan);
  while (at.node) {
    long here = load(&at.node->key, acquire);
    if (here == key) break;
    at = below(plan, at.node, key > here);
  }
  return at;
}

// A key that was seen was there. One that was not may have moved up behind the search.
//@ implements set.contains
bool contains(long key) {
  for (;;) {
    struct plan plan;
    if (search(&plan, key).node) return true;
#if BUG != 1
    if (!validate(&plan)) continue;
#endif
    return false;
  }
}

bool attach(long key) {
  struct node *leaf = malloc(sizeof *leaf);
  *leaf = (struct node){.key = key, .value = key, .height = 1};
  for (;;) {
    struct plan plan;
    struct place at = search(&plan, key);
    if (at.node) {
      free(leaf);
      return false;
    }
    add_link(&plan, at.parent, at.side, leaf);
    add_version(&plan, at.parent, CHANGED);
    if (commit(&plan)) return true;
  }
}

// Plans to remove the key that is at this place. A node with two children stays, and takes the key of
// its successor, whose node goes instead. Returns the key of the node that goes.
long plan_removal(struct plan *plan, struct place at) {
  struct node *node = at.node;
  if (load(&node->child[LEFT], acquire) && load(&node->child[RIGHT], acquire)) {
    for (struct place next = below(plan, node, RIGHT); next.node; next = below(plan, at.node, LEFT))
      at = next;
    add(plan, &node->key, load(&at.node->key, acquire));
    add(plan, &node->value, load(&at.node->value, acquire));
#if BUG != 2
    if (at.parent != node) add_version(plan, node, CHANGED);
#endif
  }
  struct node *left = load(&at.node->child[LEFT], acquire);
  add_link(plan, at.parent, at.side, left ? left : load(&at.node->child[RIGHT], acquire));
  add_version(plan, at.parent, CHANGED);
  add_version(plan, at.node, REMOVED);
  return load(&at.node->key, acquire);
}

// The key of the node that went, or 0 if `key` was absent. Keys are positive.
long detach(long key) {
  for (;;) {
    struct plan plan;
    struct place at = search(&plan, key);
    if (at.node) {
      long gone = plan_removal(&plan, at);
      if (commit(&plan)) return gone;
    } else if (validate(&plan)) {
      return 0;
    }
  }
}
