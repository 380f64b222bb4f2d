#pragma once

#include <cstring>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace unfairloc {

// A value as bytes, for another process of the same release. A struct lists its members in
// `fields(archive)`, unless it is plain numbers. Reading checks lengths only: whoever uses the
// value checks that it fits the market.
template <typename T, typename Archive>
concept Listed = requires(T value, Archive archive) { value.fields(archive); };

class ByteWriter {
  public:
    template <typename... T>
    void operator()(const T&... values) {
        (write(values), ...);
    }

    std::string bytes;

  private:
    template <typename T>
    void write(const T& value) {
        if constexpr (Listed<T, ByteWriter>) {
            const_cast<T&>(value).fields(*this);
        } else {
            static_assert(std::is_trivially_copyable_v<T>);
            bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
        }
    }
    template <typename T>
    void write(const std::vector<T>& values) {
        write(std::uint64_t{values.size()});
        for (const T& value : values) write(value);
    }
    template <typename A, typename B>
    void write(const std::pair<A, B>& pair) {
        (*this)(pair.first, pair.second);
    }
    template <typename T>
    void write(const std::optional<T>& value) {
        write(bool(value));
        if (value) write(*value);
    }
    template <typename T>
    void write(const std::shared_ptr<const T>& value) {
        write(bool(value));
        if (value) write(*value);
    }
};

class ByteReader {
  public:
    explicit ByteReader(std::string_view bytes) : bytes_(bytes) {}

    template <typename... T>
    void operator()(T&... values) {
        (read(values), ...);
    }

  private:
    void need(std::uint64_t count) const {
        if (count > bytes_.size()) throw std::invalid_argument("a saved state is cut short");
    }
    template <typename T>
    T next() {
        T value{};
        read(value);
        return value;
    }

    template <typename T>
    void read(T& value) {
        if constexpr (Listed<T, ByteReader>) {
            value.fields(*this);
        } else {
            need(sizeof value);
            std::memcpy(&value, bytes_.data(), sizeof value);
            bytes_.remove_prefix(sizeof value);
        }
    }
    void read(bool& value) { value = next<std::uint8_t>() != 0; }
    template <typename T>
    void read(std::vector<T>& values) {
        const auto size = next<std::uint64_t>();
        need(size);
        values.clear();
        while (values.size() < size) values.push_back(next<T>());
    }
    template <typename A, typename B>
    void read(std::pair<A, B>& pair) {
        (*this)(pair.first, pair.second);
    }
    template <typename T>
    void read(std::optional<T>& value) {
        value = next<bool>() ? std::optional(next<T>()) : std::nullopt;
    }
    template <typename T>
    void read(std::shared_ptr<const T>& value) {
        value = next<bool>() ? std::make_shared<const T>(next<T>()) : nullptr;
    }

    std::string_view bytes_;
};

}  // namespace unfairloc
