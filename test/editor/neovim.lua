-- Uses the open file as a person would, and prints what was seen as JSON.
local seen = {}

local function wait(what, condition)
  assert(vim.wait(60000, condition, 20), 'waited in vain for ' .. what)
end

local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\n')
end

local function goTo(word)
  assert(vim.fn.search(word, 'cw') > 0, 'no ' .. word)
end

local function squiggle(line)
  wait('a diagnostic', function()
    return #vim.diagnostic.get(0, { lnum = line }) > 0
  end)
  return vim.diagnostic.get(0)[1]
end

local function floatingText()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= '' then
      local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
      return table.concat(lines, '\n')
    end
  end
end

--- Opens the menu of code actions. Gives its first title, and the function that chooses that.
local function firstAction()
  local title, choose
  vim.ui.select = function(items, options, onChoice)
    title = options.format_item(items[1])
    choose = function()
      onChoice(items[1], 1)
    end
  end
  goTo('flushopt')
  vim.lsp.buf.code_action()
  wait('the code actions', function()
    return choose ~= nil
  end)
  return title, choose
end

local function run()
  local first = squiggle(6)
  seen.diagnostic = {
    code = first.code or first.user_data.lsp.code,
    text = vim.fn.getline(first.lnum + 1):sub(first.col + 1, first.end_col),
  }

  -- The actions wait for the search to end, so after them the hover has its answer.
  local _, chooseOld = firstAction()
  goTo('after crash')
  vim.lsp.buf.hover()
  wait('a hover', function()
    return floatingText() ~= nil
  end)
  seen.hover = floatingText()

  vim.lsp.handlers['window/showMessage'] = function(_, message)
    seen.refusal = message.message
  end
  vim.api.nvim_buf_set_lines(0, 0, 0, false, { '// edited' })
  chooseOld()
  wait('the refusal', function()
    return seen.refusal ~= nil
  end)
  seen.afterOldFix = text()

  squiggle(7)
  local title, choose = firstAction()
  seen.title = title
  choose()
  wait('a clean file', function()
    return text() ~= seen.afterOldFix and #vim.diagnostic.get(0) == 0
  end)
  seen.afterFix = text()
end

local succeeded, problem = pcall(run)
seen.problem = not succeeded and problem or nil
io.stdout:write(vim.json.encode(seen))
vim.cmd('qall!')
