// Windows. It has no fork and no signal masks, and its large pages need a privilege.
//
// No other file includes <windows.h>, so its macros (min, max, near, far) reach no other file.
#ifdef _WIN32

#include <new>

#include "platform/memory.hpp"
#include "platform/process.hpp"

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

namespace blest::platform {

using std::size_t;

// Untouched pages take no physical memory, but they do count against the system's commit limit.
void* map_zeros(size_t bytes) {
  void* memory = VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
  if (!memory) throw std::bad_alloc();
  return memory;
}

void* map_huge_zeros(size_t bytes) { return map_zeros(bytes); }
void unmap(void* memory, size_t) noexcept { VirtualFree(memory, 0, MEM_RELEASE); }
void prefer_huge_pages(void*, size_t) noexcept {}

void with_signals_blocked(const std::function<void()>& body) { body(); }
void on_fork(void (*)(), void (*)()) {}
int current_cpu() noexcept { return -1; }
void keep_off_cpu(std::span<std::thread>, int) noexcept {}

// Sleep() lasts until the next tick of a clock that by default ticks 64 times a second, which is
// longer than many searches. Windows 10 has finer timers from version 1803.
void nap() noexcept {
  constexpr DWORD kHighResolution = 2;  // CREATE_WAITABLE_TIMER_HIGH_RESOLUTION, in newer headers
  LARGE_INTEGER due;
  due.QuadPart = -500;  // from now, in units of 100 ns
  const HANDLE timer = CreateWaitableTimerExW(nullptr, nullptr, kHighResolution, TIMER_ALL_ACCESS);
  if (timer && SetWaitableTimer(timer, &due, 0, nullptr, nullptr, FALSE))
    WaitForSingleObject(timer, INFINITE);
  else
    Sleep(1);
  if (timer) CloseHandle(timer);
}

void sleep_for_ever() noexcept {
  for (;;) Sleep(INFINITE);
}

}  // namespace blest::platform

#endif
