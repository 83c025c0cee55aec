// SPDX-License-Identifier: GPL-2.0
/*
 * Lets a process read and clear the young and dirty bits of its own pages, so
 * that it learns which of them it uses without taking a single fault.
 *
 * The kernel exports neither its page walker nor a ranged TLB flush, so the
 * tables are walked by hand and whole TLBs are flushed.
 */

#include <linux/bitmap.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/pgtable.h>
#include <linux/sched/signal.h>
#include <linux/smp.h>
#include <linux/uaccess.h>

#include <asm/tlbflush.h>

#include "tine_pagebits.h"

#ifndef CONFIG_X86_64
#error "tine_pagebits supports x86-64 only"
#endif

/* No lock is held for more pages than this. */
#define BATCH_PAGES PTRS_PER_PTE

struct batch {
	struct mm_struct *mm;
	unsigned long start;
	bool clear;
	bool flush_due;
	DECLARE_BITMAP(young, BATCH_PAGES);
	DECLARE_BITMAP(dirty, BATCH_PAGES);
};

static void flush_this_cpu(void *unused)
{
	__flush_tlb_all();
}

/* A CPU sets a bit again only after it has lost its cached copy of the entry. */
static void flush_every_cpu(struct batch *batch)
{
	on_each_cpu(flush_this_cpu, NULL, 1);
	batch->flush_due = false;
}

/* Atomic, because other CPUs set these bits without taking any lock. */
static void clear_pte_bit(pte_t *ptep, unsigned int bit)
{
	clear_bit(bit, (unsigned long *)&ptep->pte);
}

/* Returns whether it cleared a dirty bit. */
static bool collect_pte(struct batch *batch, pte_t *ptep, unsigned int index)
{
	pte_t pte = ptep_get(ptep);
	struct folio *folio = NULL;

	if (!pte_present(pte))
		return false;
	if (pte_young(pte))
		__set_bit(index, batch->young);
	if (pte_dirty(pte))
		__set_bit(index, batch->dirty);
	if (!batch->clear)
		return false;

	/* Reclaim relies on both bits, so the folio takes over what they say. */
	if (!pte_special(pte) && pfn_valid(pte_pfn(pte)))
		folio = page_folio(pte_page(pte));
	if (pte_young(pte)) {
		if (folio)
			folio_set_referenced(folio);
		clear_pte_bit(ptep, _PAGE_BIT_ACCESSED);
		batch->flush_due = true;
	}
	if (!pte_dirty(pte) || !folio)
		return false;
	folio_mark_dirty(folio);
	clear_pte_bit(ptep, _PAGE_BIT_DIRTY);
#ifdef _PAGE_BIT_SAVED_DIRTY
	/* Where a fork moves the bit when it write-protects the page. */
	clear_pte_bit(ptep, _PAGE_BIT_SAVED_DIRTY);
#endif
	return true;
}

static pmd_t *find_pmd(struct mm_struct *mm, unsigned long address)
{
	pgd_t *pgd = pgd_offset(mm, address);
	p4d_t *p4d;
	pud_t *pud;

	if (pgd_none(*pgd) || pgd_bad(*pgd))
		return NULL;
	p4d = p4d_offset(pgd, address);
	if (p4d_none(*p4d) || p4d_bad(*p4d))
		return NULL;
	pud = pud_offset(p4d, address);
	if (pud_none(*pud) || pud_bad(*pud))
		return NULL;
	return pmd_offset(pud, address);
}

/* For a range within one page table. */
static void collect_table(struct batch *batch, unsigned long start, unsigned long end)
{
	unsigned int first = (start - batch->start) >> PAGE_SHIFT;
	unsigned int count = (end - start) >> PAGE_SHIFT;
	pmd_t *pmd = find_pmd(batch->mm, start);
	spinlock_t *pmd_ptl, *pte_ptl;
	bool cleaned = false;
	unsigned int i;
	pte_t *ptes;

	if (!pmd)
		return;
	/* This lock keeps the table from being freed or replaced by a huge page. */
	pmd_ptl = pmd_lock(batch->mm, pmd);
	if (pmd_none(*pmd))
		goto unlock;
	if (!pmd_present(*pmd) || pmd_leaf(*pmd) || pmd_bad(*pmd)) {
		/* One pair of bits says nothing of any single page. */
		bitmap_set(batch->young, first, count);
		bitmap_set(batch->dirty, first, count);
		goto unlock;
	}

	pte_ptl = pte_lockptr(batch->mm, pmd);
	if (pte_ptl != pmd_ptl)
		spin_lock_nested(pte_ptl, SINGLE_DEPTH_NESTING);
	ptes = pte_offset_kernel(pmd, start);
	for (i = 0; i < count; i++)
		cleaned |= collect_pte(batch, ptes + i, first + i);
	/* Reclaim must not find a clean entry that some CPU still writes through. */
	if (cleaned)
		flush_every_cpu(batch);
	if (pte_ptl != pmd_ptl)
		spin_unlock(pte_ptl);
unlock:
	spin_unlock(pmd_ptl);
}

static bool is_observable(struct vm_area_struct *vma)
{
#ifdef VM_SHADOW_STACK
	/* There the dirty bit is part of the protection. */
	if (vma->vm_flags & VM_SHADOW_STACK)
		return false;
#endif
	return vma_is_anonymous(vma) && !(vma->vm_flags & (VM_SHARED | VM_SPECIAL));
}

static int collect_batch(struct batch *batch, unsigned long end)
{
	unsigned long address, next;
	struct vm_area_struct *vma;
	int error = 0;

	if (mmap_read_lock_killable(batch->mm))
		return -EINTR;
	for (address = batch->start; address < end; address = next) {
		vma = vma_lookup(batch->mm, address);
		if (!vma || !is_observable(vma)) {
			error = vma ? -EINVAL : -ENOMEM;
			break;
		}
		next = pmd_addr_end(address, min(end, vma->vm_end));
		collect_table(batch, address, next);
	}
	if (batch->flush_due)
		flush_every_cpu(batch);
	mmap_read_unlock(batch->mm);
	return error;
}

static int check_request(const struct tine_pagebits_request *request)
{
	if (request->version != TINE_PAGEBITS_VERSION)
		return -EPROTO;
	if (request->flags & ~TINE_PAGEBITS_KEEP)
		return -EINVAL;
	if (!PAGE_ALIGNED(request->start) || request->pages > TINE_PAGEBITS_MAX_PAGES)
		return -EINVAL;
	if (request->start > TASK_SIZE_MAX - (request->pages << PAGE_SHIFT))
		return -EINVAL;
	return 0;
}

static int collect(const struct tine_pagebits_request *request)
{
	unsigned long done;

	for (done = 0; done < request->pages; done += BATCH_PAGES) {
		unsigned long pages = min_t(unsigned long, request->pages - done, BATCH_PAGES);
		size_t offset = done / BITS_PER_BYTE, size = BITS_TO_U64(pages) * sizeof(u64);
		struct batch batch = {
			.mm = current->mm,
			.start = request->start + (done << PAGE_SHIFT),
			.clear = !(request->flags & TINE_PAGEBITS_KEEP),
		};
		int error = collect_batch(&batch, batch.start + (pages << PAGE_SHIFT));

		if (error)
			return error;
		if (copy_to_user(u64_to_user_ptr(request->young + offset), batch.young, size) ||
		    copy_to_user(u64_to_user_ptr(request->dirty + offset), batch.dirty, size))
			return -EFAULT;
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	return 0;
}

/* Keeps no state per file, so an inherited descriptor reaches only its new owner's pages. */
static long pagebits_ioctl(struct file *file, unsigned int command, unsigned long argument)
{
	struct tine_pagebits_request request;

	if (command != TINE_PAGEBITS_COLLECT)
		return -ENOTTY;
	if (copy_from_user(&request, (const void __user *)argument, sizeof(request)))
		return -EFAULT;
	return check_request(&request) ?: collect(&request);
}

static const struct file_operations pagebits_operations = {
	.owner = THIS_MODULE,
	.open = nonseekable_open,
	.unlocked_ioctl = pagebits_ioctl,
};

static struct miscdevice pagebits_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = TINE_PAGEBITS_NAME,
	.fops = &pagebits_operations,
	.mode = 0660,
};

module_misc_device(pagebits_device);

MODULE_DESCRIPTION("Young and dirty bits of the calling process's pages");
MODULE_LICENSE("GPL");
MODULE_VERSION(__stringify(TINE_PAGEBITS_VERSION));
