/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* The interface of /dev/tine_pagebits. */
#ifndef _UAPI_TINE_PAGEBITS_H
#define _UAPI_TINE_PAGEBITS_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define TINE_PAGEBITS_NAME "tine_pagebits"
#define TINE_PAGEBITS_VERSION 1
#define TINE_PAGEBITS_MAX_PAGES (1U << 18)

/* Only read the bits. */
#define TINE_PAGEBITS_KEEP (1U << 0)

/*
 * Each bitmap has (pages + 63) / 64 words; page n is bit n % 64 of word n / 64.
 * A page that is not in memory has neither bit. A page within a huge page has
 * both, always.
 */
struct tine_pagebits_request {
	__u32 version; /* TINE_PAGEBITS_VERSION */
	__u32 flags;
	__aligned_u64 start; /* Page-aligned, in the calling process. */
	__aligned_u64 pages; /* At most TINE_PAGEBITS_MAX_PAGES. */
	__aligned_u64 young; /* Address of a bitmap: read or written. */
	__aligned_u64 dirty; /* Address of a bitmap: written. */
};

/*
 * Reads and clears the bits. After an error, some may have been cleared.
 *
 * EPROTO  another version
 * EINVAL  bad flags or range, or memory that is not private and anonymous
 * ENOMEM  part of the range is not mapped
 * EFAULT  the request or a bitmap is out of reach
 * EINTR   the process is being killed
 */
#define TINE_PAGEBITS_COLLECT _IOW(0xBF, 0x70, struct tine_pagebits_request)

#endif
