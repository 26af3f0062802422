/* An `#if` that compares two of these would take the wrong branch, unnoticed, if they were missing. */
#pragma once

#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER __LITTLE_ENDIAN
#define LITTLE_ENDIAN __LITTLE_ENDIAN
#define BIG_ENDIAN __BIG_ENDIAN
#define PDP_ENDIAN __PDP_ENDIAN
#define BYTE_ORDER __BYTE_ORDER

#define htobe16 __builtin_bswap16
#define be16toh __builtin_bswap16
#define htole16(n) ((unsigned short)(n))
#define le16toh htole16
#define htobe32 __builtin_bswap32
#define be32toh __builtin_bswap32
#define htole32(n) ((unsigned)(n))
#define le32toh htole32
#define htobe64 __builtin_bswap64
#define be64toh __builtin_bswap64
#define htole64(n) ((unsigned long)(n))
#define le64toh htole64
