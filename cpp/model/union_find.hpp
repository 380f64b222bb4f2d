#pragma once

#include <numeric>
#include <vector>

namespace unfairloc {

// Disjoint sets of 0 ... size - 1.
class UnionFind {
  public:
    explicit UnionFind(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

    int find(int item) {
        while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
        return item;
    }

    // Returns whether they were apart. The second keeps its root.
    bool join(int item, int other) {
        item = find(item), other = find(other);
        parent_[item] = other;
        return item != other;
    }

    // The sets, each ascending, by their least item.
    std::vector<std::vector<int>> sets() {
        std::vector<std::vector<int>> found;
        std::vector<int> number(parent_.size(), -1);
        for (int item = 0; item < std::ssize(parent_); ++item) {
            int& own = number[find(item)];
            if (own < 0) own = static_cast<int>(found.size()), found.emplace_back();
            found[own].push_back(item);
        }
        return found;
    }

  private:
    std::vector<int> parent_;
};

}  // namespace unfairloc
