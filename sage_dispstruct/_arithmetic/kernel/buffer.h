// Working memory. Fresh pages cost more than the transforms that fill them, so large blocks are reused.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <utility>

namespace kernel {

// Uninitialised doubles, aligned on a cache line.
class Buffer {
public:
    explicit Buffer(std::size_t size) : block_(spare().take(size * sizeof(double))) {}
    Buffer(Buffer&& other) noexcept : block_(std::exchange(other.block_, Block{})) {}
    ~Buffer() { spare().put(block_); }

    double* data() const { return static_cast<double*>(block_.start); }

private:
    static constexpr std::size_t SMALL = 1 << 16, HUGE_PAGE = 1 << 21, SLOTS = 64, MOST_SPARE = 1 << 26;

    struct Block {
        void* start = nullptr;
        std::size_t bytes = 0;
    };

    // The blocks that one thread has used last, the newest first.
    class Spare {
    public:
        ~Spare() { trim(0); }

        Block take(std::size_t bytes) {
            for (std::size_t t = 0; bytes >= SMALL && t < SLOTS; t++)
                if (blocks_[t].bytes >= bytes && blocks_[t].bytes <= 2 * bytes)
                    return std::exchange(blocks_[t], Block{});
            // Huge pages also keep the strided access to a spectrum within the address cache.
            const std::size_t alignment = bytes >= HUGE_PAGE / 2 ? HUGE_PAGE : 64;
            Block block = {nullptr, (bytes + alignment - 1) / alignment * alignment};
            if (posix_memalign(&block.start, alignment, block.bytes)) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
            if (alignment == HUGE_PAGE) madvise(block.start, block.bytes, MADV_HUGEPAGE);
#endif
            return block;
        }

        void put(Block block) {
            if (block.bytes < SMALL || block.bytes > MOST_SPARE) return std::free(block.start);
            for (std::size_t t = 0; t < SLOTS && block.bytes; t++) std::swap(block, blocks_[t]);
            std::free(block.start);
            trim(MOST_SPARE);
        }

    private:
        Block blocks_[SLOTS];

        void trim(std::size_t room) {
            for (Block& block : blocks_)
                if (block.bytes <= room)
                    room -= block.bytes;
                else
                    std::free(std::exchange(block, Block{}).start);
        }
    };

    static Spare& spare() {
        thread_local Spare blocks;
        return blocks;
    }

    Block block_;
};

}  // namespace kernel
