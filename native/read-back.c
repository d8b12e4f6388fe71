/*
 * Has libsvn read every node that a revision adds, on several threads. libsvn checks the digest of
 * each text, property list and directory as it reads them.
 */
#include "job.h"

#include <stdatomic.h>

#define SVN_NODE_DIRECTORY 2
/* A thread takes this many neighbouring changes at a time. */
#define SHARE 64

/* The leading fields of an svn_fs_path_change3_t. */
struct change {
  const char *path;
  size_t path_length;
  int change_kind, node_kind;
};

/* What all readers share: a counter and libsvn's functions. Mirrored in TypeScript. */
struct svn {
  atomic_ulong next_share;
  void *(*create_pool)(void *parent, void *allocator);
  void (*clear_pool)(void *pool);
  unsigned (*hash_count)(void *hash);
  void *(*verify_root)(void *root, void *pool);
  void *(*paths_changed)(void **iterator, void *root, void *pool, void *scratch);
  void *(*next_change)(struct change **change, void *iterator);
  void *(*properties)(void **hash, void *root, const char *path, void *pool);
  void *(*entries)(void **hash, void *root, const char *path, void *pool);
  void *(*contents)(void **stream, void *root, const char *path, void *pool);
  void *(*read)(void *stream, char *into, size_t *length);
};

/* Mirrored in TypeScript. Each has its own svn_fs_t and allocator, since libsvn locks neither. */
struct reader {
  void *root, *pool;
  void *error;
  uint64_t nodes, children, properties, bytes;
};

_Static_assert(sizeof(struct reader) == 56, "struct reader is mirrored in TypeScript");

#define TRY(call)            \
  do {                       \
    void *error = (call);    \
    if (error) return error; \
  } while (0)

static void *read_node(const struct svn *svn, struct reader *reader, const struct change *change,
                       void *pool) {
  void *found;
  TRY(svn->properties(&found, reader->root, change->path, pool));
  reader->properties += svn->hash_count(found);
  reader->nodes++;
  if (change->node_kind == SVN_NODE_DIRECTORY) {
    TRY(svn->entries(&found, reader->root, change->path, pool));
    reader->children += svn->hash_count(found);
    return NULL;
  }
  TRY(svn->contents(&found, reader->root, change->path, pool));
  char buffer[1 << 16];
  for (size_t length = sizeof buffer; length == sizeof buffer && !interrupted();) {
    TRY(svn->read(found, buffer, &length));
    reader->bytes += length;
  }
  return NULL;
}

static void *read_shares(struct svn *svn, struct reader *reader, bool is_first) {
  void *pool = svn->create_pool(reader->pool, NULL), *iterator;
  if (is_first) TRY(svn->verify_root(reader->root, pool));
  TRY(svn->paths_changed(&iterator, reader->root, reader->pool, reader->pool));
  unsigned long share = svn->next_share++;
  for (unsigned long number = 0; !interrupted(); number++) {
    struct change *change;
    TRY(svn->next_change(&change, iterator));
    if (!change) break;
    if (number / SHARE > share) share = svn->next_share++;
    if (number / SHARE != share) continue;
    svn->clear_pool(pool);
    TRY(read_node(svn, reader, change, pool));
  }
  return NULL;
}

static void run_reader(const struct task *task, int index) {
  struct reader *reader = (struct reader *)task->items + index;
  reader->error = read_shares(task->function, reader, index == 0);
}

/* When the job is finished, each reader has its counts, and any svn_error_t *. */
EXPORT struct job *fsvs_start_read_back(struct svn *svn, struct reader *readers, int count) {
  struct task task = {.work = run_reader, .count = count, .items = readers, .function = svn};
  return start_job(task, count);
}
