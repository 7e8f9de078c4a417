-- What pandoc changes between reading the Markdown and writing Typst.

-- Links between notebooks stay inside the book. Other files are not there to link to.
function Link(link)
  if link.target:match("^https?:") then return link end
  local heading = link.target:match("^#(.+)")
    or link.target:match("%.ipynb#(.+)")
    or link.target:match("([^/]+)%.ipynb$")
  if not heading then return link.content end
  link.target = "#" .. heading:gsub("[^A-Za-z0-9]+", "-")
  return link
end

-- TeX among the words is a formula whose dollars were not recognised.
function Str(word)
  if word.text:match("\\%a") or word.text:match("%$%$") then
    error("TeX outside a formula: " .. word.text)
  end
end

-- The widths of the dashes under a Markdown header say nothing of the columns.
function Table(grid)
  for i, column in ipairs(grid.colspecs) do
    local alignment = column[1] == "AlignDefault" and "AlignLeft" or column[1]
    grid.colspecs[i] = { alignment }
  end
  return grid
end

-- Two things that the conversion would lose: that 22{,}000 is one number, and the gap
-- between equations that stand side by side.
function Math(formula)
  local function spread(row) return (row:gsub("(&[^&]*)&", "%1\\qquad&")) end
  formula.text = formula.text
    :gsub("%d+{,}[%d{,}]*%d", function(n) return "\\text{" .. n:gsub("{,}", ",") .. "}" end)
    :gsub("\\begin{aligned}.-\\end{aligned}", function(rows)
      if rows:find("matrix}") or rows:find("{cases}") then return rows end
      return (rows:gsub("\\\\", "\0"):gsub("[^\0]+", spread):gsub("\0", "\\\\"))
    end)
  -- A short formula is not split between lines.
  if formula.mathtype == "InlineMath" and #formula.text:gsub("\\%a+", "x") <= 20 then
    return { pandoc.RawInline("typst", "#box["), formula, pandoc.RawInline("typst", "];") }
  end
  return formula
end

local function is_formula(block)
  local first = block.t == "Para" and block.content[1]
  return first and first.t == "Math" and first.mathtype == "DisplayMath"
end

-- A formula or a table stays on the page of the words that lead into it.
function Blocks(blocks)
  for i = 1, #blocks - 1 do
    local leads = is_formula(blocks[i + 1]) or blocks[i + 1].t == "Table"
    if leads and blocks[i].t == "Para" and not is_formula(blocks[i]) then
      blocks[i].content:insert(1, pandoc.RawInline("typst", "#lead-in["))
      blocks[i].content:insert(pandoc.RawInline("typst", "]"))
    end
  end
  return blocks
end
