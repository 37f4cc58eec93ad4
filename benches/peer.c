/* A Redis module that times Redis 8.2's own data-structure functions, inside the server's process.
 *
 *     ROBJ.BENCH suite repeats data probes misses
 *
 * The last three are arrays of fixed-size records, made by the Rust side, so both sides work on the
 * same keys in the same order. The reply is "operation nanoseconds checksum" for each operation, and
 * the Rust side fails unless every contender's checksums agree.
 *
 * The server exports these functions but ships no headers, so what is used is declared here. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { KEY = 16 };
typedef unsigned char byte;

void zfree(void *);
char *sdsempty(void), *sdsnewlen(const void *, size_t), *sdscatlen(char *, const void *, size_t);
void sdsfree(char *);

byte *lpNew(size_t), *lpAppend(byte *, const byte *, uint32_t), *lpFirst(byte *);
byte *lpNextWithBytes(byte *, byte *, size_t), *lpGet(byte *, int64_t *, byte *);
byte *lpFind(byte *, byte *, const byte *, uint32_t, unsigned skip);
size_t lpBytes(byte *);

byte *ziplistNew(void), *ziplistPush(byte *, const byte *, unsigned, int at_tail);
byte *ziplistIndex(byte *, int), *ziplistNext(byte *, byte *);
byte *ziplistFind(byte *, byte *, const byte *, unsigned, unsigned skip);
unsigned ziplistGet(byte *, byte **, unsigned *, long long *);

void *intsetNew(void), *intsetAdd(void *, int64_t, uint8_t *);
uint8_t intsetFind(void *, int64_t);

extern char setDictType[];
void *dictCreate(void *), *dictFind(void *, const void *), dictRelease(void *);
int dictAdd(void *, void *, void *), dictDelete(void *, const void *);

struct node { char *member; double score; struct node *backward, *forward; };
struct scores { double min, max; int min_excluded, max_excluded; };
void *zslCreate(void), zslFree(void *);
struct node *zslInsert(void *, double, char *), *zslGetElementByRank(void *, unsigned long);
struct node *zslNthInRange(void *, struct scores *, long);
unsigned long zslGetRank(void *, double, char *);
int zslDelete(void *, double, char *, struct node **);

void *quicklistNew(int fill, int depth), quicklistRelease(void *);
int quicklistPushTail(void *, const void *, size_t);
int quicklistPop(void *, int at_tail, byte **, size_t *, long long *);

struct array { const byte *bytes; size_t size; };
struct job { size_t repeats; struct array data, probes, misses; char reply[512]; };

/* A skiplist record. */
struct scored { uint64_t score; byte member[KEY]; };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

/* Runs the statements for each `i` below `count`, and reports the time for one and the final `sum`. */
#define TIME(name, count, ...) do { \
    uint64_t sum = 0; \
    double start = now(); \
    for (size_t i = 0, end = (count); i < end; i++) { __VA_ARGS__; } \
    double each = (now() - start) / (count); \
    size_t used = strlen(job->reply); \
    snprintf(job->reply + used, sizeof job->reply - used, "%s %f %llu ", name, each, (unsigned long long)sum); \
} while (0)

static size_t keys_in(struct array keys) { return keys.size / KEY; }
static const byte *key(struct array keys, size_t index) { return keys.bytes + index * KEY; }

/* Redis takes keys as sds strings. They are made before the clock starts. */
static char **strings(struct array records, size_t stride, size_t offset) {
    char **all = malloc(records.size / stride * sizeof *all);
    for (size_t i = 0; i < records.size / stride; i++) all[i] = sdsnewlen(records.bytes + i * stride + offset, KEY);
    return all;
}

static void free_strings(char **all, size_t count) {
    for (size_t i = 0; i < count; i++) sdsfree(all[i]);
    free(all);
}

static void sds(struct job *job) {
    size_t count = keys_in(job->data);
    TIME("create", keys_in(job->probes), char *s = sdsnewlen(key(job->probes, i), KEY); sum += (byte)s[KEY - 1]; sdsfree(s));
    TIME("append", job->repeats,
        char *s = sdsempty();
        for (size_t k = 0; k < count; k++) s = sdscatlen(s, key(job->data, k), KEY);
        sum += (byte)s[count * KEY - 1];
        sdsfree(s));
}

static byte *build_listpack(struct array keys) {
    byte *list = lpNew(0);
    for (size_t k = 0; k < keys_in(keys); k++) list = lpAppend(list, key(keys, k), KEY);
    return list;
}

static void listpack(struct job *job) {
    TIME("build", job->repeats, byte *built = build_listpack(job->data); sum += built[4] + 256 * built[5]; zfree(built));
    byte *list = build_listpack(job->data), *first = lpFirst(list);
    size_t size = lpBytes(list);
    int64_t len;
    TIME("iterate", job->repeats, for (byte *p = first; p; p = lpNextWithBytes(list, p, size)) { byte *s = lpGet(p, &len, NULL); sum += s[len - 1]; });
    TIME("hit", keys_in(job->probes), sum += !!lpFind(list, first, key(job->probes, i), KEY, 1));
    TIME("miss", keys_in(job->misses), sum += !!lpFind(list, first, key(job->misses, i), KEY, 1));
    zfree(list);
}

static byte *build_ziplist(struct array keys) {
    byte *list = ziplistNew();
    for (size_t k = 0; k < keys_in(keys); k++) list = ziplistPush(list, key(keys, k), KEY, 1);
    return list;
}

static void ziplist(struct job *job) {
    TIME("build", job->repeats, byte *built = build_ziplist(job->data); sum += built[8] + 256 * built[9]; zfree(built));
    byte *list = build_ziplist(job->data), *first = ziplistIndex(list, 0), *s;
    unsigned len;
    long long number;
    TIME("iterate", job->repeats, for (byte *p = first; p; p = ziplistNext(list, p)) { ziplistGet(p, &s, &len, &number); sum += s[len - 1]; });
    TIME("hit", keys_in(job->probes), sum += !!ziplistFind(list, first, key(job->probes, i), KEY, 1));
    TIME("miss", keys_in(job->misses), sum += !!ziplistFind(list, first, key(job->misses, i), KEY, 1));
    zfree(list);
}

static int64_t integer(struct array integers, size_t index) {
    int64_t value;
    memcpy(&value, integers.bytes + index * sizeof value, sizeof value);
    return value;
}

static void intset(struct job *job) {
    void *set = intsetNew();
    for (size_t i = 0; i < job->data.size / 8; i++) set = intsetAdd(set, integer(job->data, i), NULL);
    TIME("contains", job->probes.size / 8, sum += intsetFind(set, integer(job->probes, i)));
    zfree(set);
}

static void dict(struct job *job) {
    size_t count = keys_in(job->data);
    char **owned = strings(job->data, KEY, 0), **probes = strings(job->probes, KEY, 0), **misses = strings(job->misses, KEY, 0);
    void *table = dictCreate(setDictType);
    TIME("insert", count, sum += dictAdd(table, owned[i], NULL) == 0);
    TIME("hit", count, sum += !!dictFind(table, probes[i]));
    TIME("miss", count, sum += !!dictFind(table, misses[i]));
    TIME("remove", count, sum += dictDelete(table, probes[i]) == 0);
    dictRelease(table);
    free(owned);
    free_strings(probes, count);
    free_strings(misses, count);
}

static void latency(struct job *job) {
    char **owned = strings(job->data, KEY, 0);
    void *table = dictCreate(setDictType);
    double slowest = 0, before = now();
    for (size_t i = 0; i < keys_in(job->data); i++) {
        dictAdd(table, owned[i], NULL);
        double after = now();
        if (after - before > slowest) slowest = after - before;
        before = after;
    }
    snprintf(job->reply, sizeof job->reply, "slowest %f 0", slowest);
    dictRelease(table);
    free(owned);
}

static double score(struct array records, size_t index) { return integer(records, index * sizeof(struct scored) / 8); }

static void skiplist(struct job *job) {
    size_t count = job->data.size / sizeof(struct scored);
    char **owned = strings(job->data, sizeof(struct scored), 8), **probes = strings(job->probes, sizeof(struct scored), 8);
    void *list = zslCreate();
    TIME("insert", count, sum += !!zslInsert(list, score(job->data, i), owned[i]));
    TIME("rank", job->repeats, sum += zslGetRank(list, score(job->probes, i), probes[i]) - 1);
    TIME("select", job->repeats, sum += (uint64_t)zslGetElementByRank(list, 1 + integer(job->misses, i))->score);
    TIME("range", job->repeats / 10,
        struct scores from = {score(job->probes, i), 1e300, 0, 0};
        struct node *node = zslNthInRange(list, &from, 0);
        for (int k = 0; k < 100 && node; k++, node = node->forward) sum += (uint64_t)node->score);
    TIME("remove", count, sum += zslDelete(list, score(job->probes, i), probes[i], NULL));
    zslFree(list);
    free(owned);
    free_strings(probes, count);
}

static void quicklist(struct job *job) {
    void *list = quicklistNew(-2, 0);
    byte *item;
    size_t len;
    long long number;
    TIME("push", keys_in(job->data), quicklistPushTail(list, key(job->data, i), KEY));
    TIME("pop", keys_in(job->data), quicklistPop(list, 0, &item, &len, &number); sum += item[len - 1]; zfree(item));
    quicklistRelease(list);
}

static const struct { const char *name; void (*run)(struct job *); } SUITES[] = {
    {"sds", sds}, {"listpack", listpack}, {"ziplist", ziplist}, {"intset", intset},
    {"dict", dict}, {"latency", latency}, {"skiplist", skiplist}, {"quicklist", quicklist},
};

static const char *(*text_of)(void *string, size_t *len);
static int (*reply_with)(void *context, const char *text);

static int bench(void *context, void **argv, int argc) {
    if (argc != 6) return reply_with(context, "");
    struct job job = {.repeats = strtoull(text_of(argv[2], NULL), NULL, 10)};
    struct array *arrays[] = {&job.data, &job.probes, &job.misses};
    for (int i = 0; i < 3; i++) arrays[i]->bytes = (const byte *)text_of(argv[3 + i], &arrays[i]->size);
    for (size_t i = 0; i < sizeof SUITES / sizeof *SUITES; i++) {
        if (strcmp(text_of(argv[1], NULL), SUITES[i].name) == 0) SUITES[i].run(&job);
    }
    return reply_with(context, job.reply);
}

int RedisModule_OnLoad(void *context) {
    /* A context starts with the function that looks up the rest of the module API. */
    int (*look_up)(const char *, void *) = *(void **)context;
    void (*introduce)(void *, const char *, int version, int api_version);
    int (*add_command)(void *, const char *, int (*)(void *, void **, int), const char *flags, int, int, int);
    if (look_up("RedisModule_SetModuleAttribs", &introduce) || look_up("RedisModule_CreateCommand", &add_command) ||
        look_up("RedisModule_StringPtrLen", &text_of) || look_up("RedisModule_ReplyWithCString", &reply_with)) return 1;
    introduce(context, "robj-bench", 1, 1);
    return add_command(context, "robj.bench", bench, "", 0, 0, 0);
}
