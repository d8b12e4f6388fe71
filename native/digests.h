/* libmd's digests, declared here so that building needs no development package. */
#ifndef FSVS_DIGESTS_H
#define FSVS_DIGESTS_H

#include "fsvs.h"

/* libmd's contexts have 88 and 96 bytes. */
struct md5 {
  uint64_t opaque[16];
};
struct sha1 {
  uint64_t opaque[16];
};

void MD5Init(struct md5 *);
void MD5Update(struct md5 *, const void *, size_t);
void MD5Final(uint8_t[16], struct md5 *);
void SHA1Init(struct sha1 *);
void SHA1Update(struct sha1 *, const void *, size_t);
void SHA1Final(uint8_t[20], struct sha1 *);

#endif
